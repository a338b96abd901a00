package query

// This file reads an index by docs/format.md alone, and format_layouts_test.go
// its grammar by the pages that it links. The decoder uses none of the project's
// code, so it fails when the format leaves those pages.

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"hash/crc32"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var le = binary.LittleEndian

func crc32c(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// A cursor reads the page's basic types. It panics on what is not one.
type cursor []byte

func (c *cursor) take(n int) []byte {
	taken := (*c)[:n:len(*c)]
	*c = (*c)[n:]
	return taken
}

func (c *cursor) word() int { return int(le.Uint64(c.take(8))) }

func (c *cursor) bytes() []byte {
	n := c.word()
	return c.take((n + 7) / 8 * 8)[:n]
}

func (c *cursor) array() []int {
	values, width, data := make([]int, c.word()), c.word(), c.bytes()
	if len(data) != (len(values)*width+63)/64*8+8 {
		panic("an array has the wrong size")
	}
	for i := range values {
		values[i] = field(data, i*width, width)
	}
	return values
}

func field(data []byte, from, width int) (value int) {
	for i := range width {
		value |= int(data[(from+i)/8]>>((from+i)%8)&1) << i
	}
	return value
}

func (c *cursor) strings(count int) (list []string) {
	blocks, records := c.array(), c.bytes()
	var rest cursor
	var previous string
	varint := func() int {
		value, n := binary.Uvarint(rest)
		rest.take(n)
		return int(value)
	}
	for i := range count {
		if i%16 == 0 {
			rest, previous = records[blocks[i/16]:], ""
		}
		prefix, suffix, middle := varint(), varint(), varint()
		previous = previous[:prefix] + string(rest.take(middle)) + previous[len(previous)-suffix:]
		list = append(list, previous)
	}
	return list
}

type pageSegment struct {
	pieces, continues, sequences, textBytes, n, size, height int

	stages   [][3]string
	sections []pageSection
}

type pageSection struct {
	name     string
	size     int
	checksum []byte // its word, in place
}

func parseContents(c cursor) (segments []pageSegment) {
	for range c.word() {
		s := pageSegment{c.word(), c.word(), c.word(), c.word(), c.word(), c.word(), c.word(), nil, nil}
		for range c.word() {
			s.stages = append(s.stages, [3]string{string(c.bytes()), string(c.bytes()), string(c.bytes())})
		}
		for range c.word() {
			s.sections = append(s.sections, pageSection{string(c.bytes()), c.word(), c.take(8)})
		}
		segments = append(segments, s)
	}
	return segments
}

// A pageDocument is all that the file says about a document.
type pageDocument struct {
	name, header, text    string
	sequence, crlf, blank bool
	lineWidth             int
}

func decodeByThePage(t *testing.T, file []byte) (docs []pageDocument) {
	const magic = "\x89GIDX\r\n\x1a"
	trailer := file[len(file)-24:]
	start := len(file) - 24 - int(le.Uint64(trailer))
	contents := file[start : len(file)-24]
	if string(file[:8]) != magic || le.Uint32(file[8:]) != 3 || le.Uint32(file[12:]) != crc32c(file[:12]) ||
		le.Uint32(trailer[8:]) != crc32c(contents) || le.Uint32(trailer[12:]) != crc32c(trailer[:12]) || string(trailer[16:]) != magic {
		t.Fatalf("the header is %x and the trailer %x", file[:16], trailer)
	}
	body := cursor(file[16:start])
	var carried []byte
	for _, s := range parseContents(contents) {
		sections := map[string]*cursor{}
		for _, entry := range s.sections {
			padded := body.take((entry.size + 7) / 8 * 8)
			if le.Uint64(entry.checksum)&^(1<<32) != uint64(crc32c(padded)) {
				t.Errorf("section %s has the wrong checksum", entry.name)
			}
			sections[entry.name] = new(cursor(padded[:entry.size]))
			if entry.checksum[4] == 1 {
				sections[entry.name] = new(sections[entry.name].decompressed())
			}
		}
		var pieces [][]byte
		for _, stage := range s.stages {
			if err := json.Unmarshal([]byte(stage[2]), new(map[string]any)); err != nil {
				t.Errorf("the options of %q: %v", stage, err)
			}
			if stage[0] == "structures" {
				pieces = layoutsByThePage[stage[1]](sections)
			}
		}
		if len(pieces) != s.pieces || len(bytes.Join(pieces, nil)) != s.textBytes {
			t.Fatalf("the pieces are %q, and the contents say %d with %d bytes", pieces, s.pieces, s.textBytes)
		}
		lengths := sections["doc-table"].array()
		for i, piece := range pieces {
			if len(piece) != lengths[i] {
				t.Errorf("piece %d of %d is %q; the table has %v", i, s.pieces, piece, lengths)
			}
		}
		if len(carried) > 0 {
			pieces[0], carried = append(carried, pieces[0]...), nil
		}
		if s.continues == 1 {
			pieces, carried = pieces[:s.pieces-1], pieces[s.pieces-1]
		}
		docs = append(docs, documentsByThePage(t, sections, pieces)...)
	}
	if len(body) > 0 {
		t.Errorf("%d bytes are in no section", len(body))
	}
	return docs
}

// documentsByThePage describes the texts of the documents that end in a segment.
func documentsByThePage(t *testing.T, sections map[string]*cursor, texts [][]byte) (docs []pageDocument) {
	table, meta, runs := sections["doc-table"], sections["doc-names"], sections["doc-case"]
	sequences, checksums := table.array(), table.array()
	names, headers, styles, byName := meta.strings(len(texts)), meta.strings(len(texts)), meta.array(), meta.array()
	ends, starts, lengths := runs.array(), runs.array(), runs.array()
	if len(*table)+len(*meta)+len(*runs) > 0 {
		t.Error("the document sections hold more than the page says")
	}
	run := 0
	for i, text := range texts {
		if int(crc32c(text)) != checksums[i] || i > 0 && names[byName[i-1]] > names[byName[i]] {
			t.Errorf("document %q has checksum %x; the order of names is %v", names[i], checksums[i], byName)
		}
		for ; run < ends[i]; run++ {
			part := text[starts[run]:][:lengths[run]]
			copy(part, bytes.ToLower(part))
		}
		if styles[i]&2 != 0 {
			headers[i] = names[i] + headers[i]
		}
		docs = append(docs, pageDocument{names[i], headers[i], string(text), sequences[i]&1 == 1, styles[i]&1 != 0, styles[i]&4 != 0, styles[i] >> 3})
	}
	return docs
}

func TestDecodeByThePage(t *testing.T) {
	docs := append(slices.Clone(small), source{"letters", []byte("the quick brown fox jumps over the lazy dog"), false})
	for i := range 20 { // more than a block of names
		docs = append(docs, source{"s" + string(rune('z'-i)) + ".fa", []byte("aC"), true})
	}
	var want []pageDocument
	for _, d := range docs {
		_, info := d.indexed()
		want = append(want, pageDocument{d.name, info.Header, string(d.text), d.sequence, info.CRLF, info.BlankAfter, info.LineWidth})
	}
	for layout := range layoutsByThePage {
		for _, room := range []func() int{nil, every(7)} {
			if got := decodeByThePage(t, design{layout, usual.grid}.build(docs, room)); !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %+v\nwant %+v", layout, got, want)
			}
		}
	}
}

func TestThePagesExample(t *testing.T) {
	_, example, _ := strings.Cut(string(must(os.ReadFile("../../docs/format.md"))), "```hex")
	example, _, _ = strings.Cut(example, "```")
	file := must(hex.DecodeString(strings.Join(regexp.MustCompile(`\b[0-9a-f]{2}\b`).FindAllString(example, -1), "")))
	if !bytes.Equal(file, encode()) || len(decodeByThePage(t, file)) > 0 {
		t.Errorf("the page has %x, and an empty index is %x", file, encode())
	}
}
