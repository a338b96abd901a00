package query

// This file expands the pieces of a segment by docs/format-fast.md and
// docs/format-compact.md alone.

import "slices"

var layoutsByThePage = map[string]func(sections map[string]*cursor) [][]byte{
	"fast": piecesOfFast, "compact": piecesOfCompact, "archive": piecesOfArchive,
}

func (c *cursor) table() [][3]int {
	records, widths, data := make([][3]int, c.word()), []int{c.word(), c.word(), c.word()}, c.bytes()
	at := 0
	for i := range records {
		for j, width := range widths {
			if width == 64 {
				at += -at & 7
			}
			records[i][j], at = field(data, at, width), at+width
		}
		if slices.Contains(widths, 64) {
			at += -at & 7
		}
	}
	return records
}

// piecesOfFast expands the roots in the section "rules" of the fast layout.
func piecesOfFast(sections map[string]*cursor) (pieces [][]byte) {
	rules := sections["rules"]
	rules.word() // the height
	alphabet, records, rhs := rules.bytes(), rules.table(), rules.array()
	rules.array() // the marks
	rules.bytes() // the runs
	roots := rules.array()
	const sample, length, start = 0, 1, 2
	var expand func(text []byte, symbol int) []byte
	expand = func(text []byte, symbol int) []byte {
		record := records[symbol]
		if record[length] == 1 && len(alphabet) <= 16 {
			return append(text, alphabet[record[sample]&15])
		} else if record[length] == 1 {
			return append(text, byte(record[sample]))
		}
		for _, child := range rhs[record[start]:records[symbol+1][start]] {
			text = expand(text, child)
		}
		return text
	}
	pieces = make([][]byte, len(roots))
	for i, root := range roots {
		if root > 0 {
			pieces[i] = expand(nil, root-1)
		}
	}
	return pieces
}

func (c *cursor) bits() []int {
	bits, words := make([]int, c.word()), c.bytes()
	for i := range bits {
		bits[i] = field(words, i, 1)
	}
	c.bytes()     // the blocks
	c.bytes()     // the supers
	for range 2 { // the hints
		c.word()
		c.array()
		c.array()
		c.array()
	}
	return bits
}

func unary(bits []int) (numbers []int) {
	for len(bits) > 0 {
		ones := slices.Index(bits, 0)
		numbers, bits = append(numbers, ones), bits[ones+1:]
	}
	return numbers
}

func (c *cursor) permutation() []int {
	c.word() // t
	width := int(le.Uint64((*c)[8:]))
	images := c.array()
	for i := range images {
		images[i] |= i >> width << width
	}
	c.bits()  // the marks
	c.array() // the marks before them
	return images
}

func (c *cursor) sequence() []int {
	sigma, _, places := c.word(), c.word(), c.permutation()
	var inOrder []int
	for i, frequency := range unary(c.bits()) {
		inOrder = append(inOrder, slices.Repeat([]int{i % sigma}, frequency)...)
	}
	for i, place := range places {
		places[i] = inOrder[place]
	}
	return places
}

// piecesOfCompact walks the grammar tree in preorder, so it has expanded each
// definition before it meets a leaf with that symbol.
func piecesOfCompact(sections map[string]*cursor) (pieces [][]byte) {
	degrees, leaves := unary(sections["tree"].bits()[1:]), sections["tree-x"].sequence()
	terminal, alphabet, pi := sections["tree-y"].bits(), sections["tree-y"].bytes(), sections["tree-pi"].permutation()
	expansions, symbolOf := make([][]byte, len(terminal)), make([]int, 1+len(pi))
	for symbol, bit := range terminal {
		if bit == 1 {
			expansions[symbol], alphabet = alphabet[:1], alphabet[1:]
		} else {
			symbolOf[pi[0]+1], pi = symbol, pi[1:]
		}
	}
	var expand func() []byte
	expand = func() (text []byte) {
		degree := degrees[0]
		if degrees = degrees[1:]; degree == 0 {
			text, leaves = expansions[leaves[0]], leaves[1:]
			return text
		}
		symbol := symbolOf[0]
		symbolOf = symbolOf[1:]
		for range degree {
			text = append(text, expand()...)
		}
		expansions[symbol] = text
		return text
	}
	degrees, symbolOf = degrees[1:], symbolOf[1:] // the virtual root
	for _, rooted := range sections["roots"].bits() {
		if pieces = append(pieces, nil); rooted == 1 {
			pieces[len(pieces)-1] = slices.Clone(expand())
		}
	}
	return pieces
}
