package inexact

import "math/bits"

// This file computes the edit distance of a pattern to each end in a text, with the
// bit vectors of Myers, "A fast bit-vector algorithm for approximate string matching
// based on dynamic programming" (1999). The table has a row for each letter of the
// pattern and a column for each byte of the text. A column is kept in blocks of 64
// rows, and only the blocks that can lead to a match are computed: about K/32.

const blockRows = 64

// A profile says which letters of a pattern each byte of a text matches.
type profile struct {
	length, blocks int
	// masks has a bit for each letter, in one run of blocks for each byte that matches
	// some letter. The first run is empty, and is for all other bytes.
	masks []uint64
	runOf [256]uint16
}

func newProfile(pattern []byte, letters *letters) *profile {
	p := &profile{length: len(pattern), blocks: (len(pattern) + blockRows - 1) / blockRows}
	p.masks = make([]uint64, p.blocks)
	for row, letter := range pattern {
		for _, b := range letters.lists[letter] {
			if p.runOf[b] == 0 {
				p.runOf[b] = uint16(len(p.masks) / p.blocks)
				p.masks = append(p.masks, make([]uint64, p.blocks)...)
			}
			p.masks[int(p.runOf[b])*p.blocks+row/blockRows] |= 1 << (row % blockRows)
		}
	}
	return p
}

// A band is a range of diagonals, both included. The diagonal of a cell is its offset
// in the text less that in the pattern.
type band struct{ low, high int }

// A stretch is some letters of the pattern, from an offset on, that match the text
// along a diagonal.
type stretch struct{ offset, diagonal, length int32 }

// An ending is an offset in the text at which an alignment ends, and its edits.
type ending struct{ end, distance int }

// A block holds how each of its rows differs from the row above: by +1, -1 or 0.
type block struct{ plus, minus uint64 }

// A table holds the buffers of endings.
type table struct {
	column []block
	masks  []uint64
}

// endings appends, in order, each end in the text to which the whole pattern aligns
// within k edits. The distance is exact if a best alignment stays within the band,
// and is otherwise no less. The letters of banned count as mismatches on its diagonal.
func (t *table) endings(dst []ending, p *profile, text []byte, k int, b band, banned stretch) []ending {
	if len(t.column) < p.blocks {
		t.column, t.masks = make([]block, p.blocks), make([]uint64, p.blocks)
	}
	// The blocks from first to last are computed, and score is the value of the last
	// row of the last. Before the first byte, each row is one more than that above.
	first, last := 0, min(k/blockRows, p.blocks-1)
	score := (last + 1) * blockRows
	for i := range last + 1 {
		t.column[i] = block{plus: ^uint64(0)}
	}
	padding := ^uint64(0) << (1 + (p.length-1)%blockRows) // the last block's rows past the pattern

	for at := max(b.low, 0); at < min(len(text), b.high+p.length); at++ {
		// The rows within k reach one further with each column at most.
		if score <= k && last < p.blocks-1 {
			last++
			score += blockRows
			t.column[last] = block{plus: ^uint64(0)}
		}
		// A block at the top is left behind once it lies wholly beyond the band.
		if at-(first+1)*blockRows > b.high {
			first++
		}
		if first > last {
			break
		}
		masks := p.masks[int(p.runOf[text[at]])*p.blocks:][:p.blocks]
		if row := at - int(banned.diagonal); uint(row-int(banned.offset)) < uint(banned.length) {
			copy(t.masks[first:last+1], masks[first:])
			masks = t.masks
			masks[row/blockRows] &^= 1 << (row % blockRows)
		}
		// A match may start anywhere, so the row above block 0 stays 0. That above a
		// later block is taken to grow, which is the most that it can do.
		score += advance(t.column[first:last+1], masks[first:last+1], uint64(min(first, 1)))

		// A block at the bottom is dropped once all its rows must exceed k.
		for last > first && score-bits.OnesCount64(t.column[last].plus) > k {
			score += bits.OnesCount64(t.column[last].minus) - bits.OnesCount64(t.column[last].plus)
			last--
		}
		if last == p.blocks-1 {
			c := t.column[last]
			if distance := score - bits.OnesCount64(c.plus&padding) + bits.OnesCount64(c.minus&padding); distance <= k {
				dst = append(dst, ending{at + 1, distance})
			}
		}
	}
	return dst
}

// advance turns blocks into those of the next column, whose byte matches the rows in
// masks. Grew is 1 if the row above them grows, and 0 if it stays. It returns by how
// much their last row changes.
func advance(column []block, masks []uint64, grew uint64) int {
	var shrank uint64
	masks = masks[:len(column)]
	for i := range column {
		c := &column[i]
		// A cell equals its upper left neighbour if the letters match, or if its left or
		// its upper neighbour is less than that one. The sum carries the last case down.
		equal := masks[i] | shrank
		vertical := masks[i] | c.minus
		horizontal := ((equal&c.plus + c.plus) ^ c.plus) | equal
		// These are the rows that are one more, and one less, than in the column before.
		more := c.minus | ^(horizontal | c.plus)
		less := c.plus & horizontal
		more, grew = more<<1|grew, more>>63
		less, shrank = less<<1|shrank, less>>63
		c.plus, c.minus = less|^(vertical|more), more&vertical
	}
	return int(grew) - int(shrank)
}
