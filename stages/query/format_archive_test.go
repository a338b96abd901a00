package query

// This file expands the pieces of a segment by docs/format-archive.md alone.

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"testing"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/zstd"
)

// decompressed reads a compressed section.
func (c cursor) decompressed() cursor {
	size, decoder := c.word(), must(zstd.NewReader(nil))
	defer decoder.Close()
	return must(decoder.DecodeAll(c.bytes(), nil))[:size]
}

func (c *cursor) blocks(count int) []byte { return cursor(c.bytes()).chunks(count) }

func (c cursor) chunks(count int) (values []byte) {
	data := c
	for len(values) < count {
		size, skip := binary.Uvarint(data)
		block, length := data.take(skip + int(size))[skip:], min(count-len(values), 32768)
		switch len(block) {
		case length:
		case 1:
			block = bytes.Repeat(block, length)
		default:
			table, streams, err := huff0.ReadTable(block, nil)
			block = must(must(table, err).Decompress4X(streams, length))
		}
		values = append(values, block...)
	}
	return values
}

// A pageMachine is the page's stack machine.
type pageMachine struct {
	plain      []byte
	bit        int
	texts      [][]byte
	rules      [][]int
	members    [32][]int
	successors map[int]int
	pushes     []int
	stack      []int
}

func (m *pageMachine) read(width int) int {
	m.bit += width
	return field(m.plain, m.bit-width, width)
}

func (m *pageMachine) define(text []byte, rule []int, classes []byte) int {
	symbol := len(m.texts)
	m.texts, m.rules = append(m.texts, text), append(m.rules, rule)
	m.members[classes[symbol]] = append(m.members[classes[symbol]], symbol)
	return symbol
}

func (m *pageMachine) reference(token int) int {
	switch {
	case token < 32:
		class := m.members[token]
		w := bits.Len(uint(len(class))) - 1
		x, s := m.read(w), 2<<w-len(class)
		if x >= s && m.read(1) == 1 {
			x += 1<<w - s
		}
		return class[len(class)-1-x]
	case token < 64:
		return len(m.texts) - 1<<(token-32) - m.read(token-32)
	case token < 80:
		return m.pushes[len(m.pushes)-1<<(token-64)-m.read(token-64)]
	}
	symbol := m.stack[len(m.stack)-1]
	for range (token - 80) / 8 {
		symbol = m.rules[symbol][len(m.rules[symbol])-1]
	}
	symbol = m.successors[symbol]
	for range (token - 80) % 8 {
		symbol = m.rules[symbol][0]
	}
	return symbol
}

func piecesOfArchive(sections map[string]*cursor) (pieces [][]byte) {
	section := sections["archive"]
	n, size, roots, steps := section.word(), section.word(), section.word(), section.word()
	if n >= 1<<32 {
		return piecesOfBlocks(section, n-1<<32, size, roots, steps)
	}
	alphabet, classes, tokens := section.bytes(), section.blocks(n), section.blocks(steps)
	m := &pageMachine{plain: section.bytes(), successors: map[int]int{}}
	for _, b := range alphabet {
		m.define([]byte{b}, nil, classes)
	}
	pop := func(k int) (text []byte, symbols []int) {
		m.stack, symbols = m.stack[:len(m.stack)-k], slices.Clone(m.stack[len(m.stack)-k:])
		for _, symbol := range symbols {
			text = append(text, m.texts[symbol]...)
		}
		return text, symbols
	}
	for _, token := range tokens {
		var symbol int
		switch k := int(token) - 111; {
		case token < 112:
			symbol = m.reference(int(token))
		case token == 112:
			text, _ := pop(len(m.stack))
			pieces = append(pieces, text)
			continue
		default:
			if w := int(token) - 121; w >= 0 {
				k = 9 + 1<<w + m.read(w)
			}
			text, rule := pop(k)
			symbol = m.define(text, rule, classes)
		}
		if len(m.stack) > 0 {
			m.successors[m.stack[len(m.stack)-1]] = symbol
		}
		m.stack, m.pushes = append(m.stack, symbol), append(m.pushes, symbol)
	}
	if len(m.plain) != max(m.bit/8, steps/64)+8 {
		panic("the plain bits have the wrong size")
	}
	return pieces
}

func piecesOfBlocks(section *cursor, n, size, roots, deferred int) (pieces [][]byte) {
	alphabet, block := section.bytes(), 1<<section.word()
	lengths, classes, numbers, coded := section.blocks(n), section.blocks(n), cursor(section.bytes()), cursor(section.bytes())
	next := func() int {
		value, skip := binary.Uvarint(numbers)
		numbers.take(skip)
		return int(value)
	}
	var rootOf []uint32
	for range 24 {
		next()
	}
	for root := uint32(0); len(rootOf) < roots; rootOf = append(rootOf, root) {
		z := next()
		root += uint32(z>>1 ^ -(z & 1))
	}
	for range 2 * deferred {
		next()
	}
	var rhs []int
	for len(rhs) < size {
		_, _, limit, at := next(), next(), next(), next()
		tokens := cursor(coded.take(next())).chunks(min(block, size-len(rhs)))
		m, distance := pageMachine{plain: coded.take(next())}, 0
		for symbol, class := range classes[:limit] {
			m.members[class] = append(m.members[class], symbol)
		}
		for _, b := range tokens {
			switch token := int(b); {
			case token < 96:
				class := m.members[token/4]
				w := bits.Len(uint(len(class)-1) / 4)
				rhs = append(rhs, class[len(class)-1-token%4<<w-m.read(w)])
			case token < 128:
				at = int(uint32(at + 1<<(token-96) + m.read(token-96)))
				rhs = append(rhs, at)
			case token < 160:
				rhs = append(rhs, at-(1<<(token-128)-1+m.read(token-128)))
			default:
				if token < 180 {
					distance = 1<<(token-160) + m.read(token-160)
				}
				rhs = append(rhs, rhs[len(rhs)-distance])
			}
		}
	}
	texts := slices.Collect(slices.Chunk(alphabet, 1))
	for _, b := range lengths[len(alphabet):] {
		length, text := int(b), []byte{}
		if length == 255 {
			length = next()
		}
		for _, child := range rhs[:length] {
			text = append(text, texts[child]...)
		}
		texts, rhs = append(texts, text), rhs[length:]
	}
	for _, root := range rootOf {
		if pieces = append(pieces, nil); root != math.MaxUint32 {
			pieces[len(pieces)-1] = texts[root]
		}
	}
	return pieces
}

// A small archive uses few of the tokens, and no Huffman code.
func TestDecodeALargerArchiveByThePage(t *testing.T) {
	docs := seededDocuments(1, 20_000)
	want := decodeByThePage(t, usual.build(docs, nil))
	for _, d := range []design{archived, {"archive", "blocks"}} {
		if !reflect.DeepEqual(decodeByThePage(t, d.build(docs, nil)), want) {
			t.Errorf("%v: the documents differ from those of the layout fast", d)
		}
	}
}
