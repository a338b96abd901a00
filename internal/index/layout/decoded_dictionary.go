package layout

import (
	"math"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

const (
	// longestEntry is the longest expansion that a dictionary holds.
	longestEntry = 1024
	// dictionaryShare bounds a dictionary's text, in bytes for each unit of N.
	dictionaryShare = 16
	// wideCopy is the length up to which an entry is copied by one fixed move.
	wideCopy = 32
)

// A dictionary holds the expansions of the short symbols, so that extraction
// copies them and walks only the top of the parse tree.
type dictionary struct {
	entries []entry // for each symbol
	text    []byte  // with wideCopy spare bytes at its end
}

// An entry is a range of the text. It is empty for a symbol that is left out.
type entry struct{ start, length uint32 }

func (d *Decoded) buildDictionary() *dictionary {
	g := d.g
	entries := huge.Around[entry](len(d.symbols))
	for terminal := range g.Alphabet {
		entries[terminal] = entry{uint32(terminal), 1}
	}

	// Parents come first, so that a child's entry can lie within its parent's
	// and take no room of its own.
	size := int64(len(g.Alphabet))
	limit := min(size+dictionaryShare*int64(len(g.RHS)), math.MaxInt32-wideCopy)
	for symbol := int(d.eager) - 1; symbol >= len(g.Alphabet); symbol-- {
		if entries[symbol].length == 0 {
			length := d.symbols[symbol].length
			if length > longestEntry || size+length > limit {
				continue
			}
			entries[symbol] = entry{uint32(size), uint32(length)}
			size += length
		}
		start := entries[symbol].start
		for _, child := range g.Rule(uint32(symbol)) {
			if entries[child].length == 0 {
				entries[child] = entry{start, uint32(d.symbols[child].length)}
			}
			start += entries[child].length
		}
	}

	// Children come first, so that each is complete before it is copied.
	text := huge.Around[byte](int(size) + wideCopy)
	copy(text, g.Alphabet)
	for symbol, e := range entries {
		if e.length == 0 {
			continue
		}
		start := e.start
		for _, child := range g.Rule(uint32(symbol)) {
			c := entries[child]
			if c.start != start {
				copy(text[start:], text[c.start:c.start+c.length])
			}
			start += c.length
		}
	}
	return &dictionary{entries, text}
}

// copyOut is Expand by the dictionary.
func (d *Decoded) copyOut(dst []byte, symbol uint32, offset int64) {
	dictionary := d.dictionary()
	entries, text := dictionary.entries, dictionary.text

	// Descend to the entry that holds the first byte. The stack holds, for each
	// rule that has been entered, the children that are still to be written.
	var room [32][]uint32
	stack := room[:0]
	for entries[symbol].length == 0 {
		position, within := d.child(symbol, offset)
		stack = append(stack, d.g.RHS[position+1:d.g.Ends[symbol]])
		symbol, offset = d.g.RHS[position], within
	}
	first := entries[symbol]
	dst = dst[copy(dst, text[first.start:][offset:first.length]):]

	var rest []uint32
	for len(dst) > 0 {
		for len(rest) == 0 {
			rest, stack = stack[len(stack)-1], stack[:len(stack)-1]
		}
		symbol, rest = rest[0], rest[1:]
		switch e := entries[symbol]; {
		case e.length == 0:
			stack = append(stack, rest)
			rest = d.g.Rule(symbol)
		case e.length <= wideCopy && len(dst) >= wideCopy:
			// The bytes past the entry's end are overwritten by what follows.
			wide := *(*[wideCopy]byte)(text[e.start:])
			*(*[wideCopy]byte)(dst) = wide
			dst = dst[e.length:]
		default:
			dst = dst[copy(dst, text[e.start:][:e.length]):]
		}
	}
}
