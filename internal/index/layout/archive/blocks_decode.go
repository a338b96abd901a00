package archive

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/stages"
)

// A blockDecoder has what the blocks of a section share.
type blockDecoder struct {
	// listed has the members of each class in turn, and members the classes.
	listed  []uint32
	starts  [blockClasses + 1]int
	blocks  []storedBlock
	readers sync.Pool // of *chunkReader
}

type storedBlock struct {
	limit, cursor uint32
	tokens, plain []byte
}

// openBlocks decodes all of a section but its deferred rules.
func openBlocks(section []byte, threads int) (*layout.Decoded, error) {
	r := wire.NewReader(Section, section)
	most := int(min(int64(len(section))*tokensPerByte, math.MaxUint32-1, math.MaxInt/8))
	first, size, roots := r.Word()-inBlocks, r.Int(most), r.Int(len(section))
	symbols := int(min(first, uint64(most)))
	deferred := layout.Deferred{Rules: make([]layout.Extent, r.Int(min(symbols, len(section))))}
	alphabet := r.Bytes()
	deferred.BlockSize = 1 << r.Int(maxBlockBits)
	lengths, classes := &chunkReader{data: r.Bytes(), left: symbols}, &chunkReader{data: r.Bytes(), left: symbols}
	numbers, coded := &varints{data: r.Bytes()}, r.Bytes()
	blocks, eager := (size+deferred.BlockSize-1)/deferred.BlockSize, symbols-len(deferred.Rules)
	if first > uint64(most) || len(alphabet) > min(eager, 256) || deferred.BlockSize < 16 || blocks > len(coded)/8 {
		r.Failf("it has %d terminals among %d symbols, and %d blocks of %d", len(alphabet), eager, blocks, deferred.BlockSize)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}

	d := &blockDecoder{listed: huge.Around[uint32](symbols + 1)}
	g := &stages.NormalGrammar{Alphabet: slices.Clone(alphabet), Ends: huge.Around[uint32](symbols), RHS: huge.Around[uint32](size)}
	for class := range blockClasses {
		d.starts[class+1] = d.starts[class] + numbers.int(symbols-d.starts[class])
	}
	root := uint32(0)
	for range roots {
		zigzag := uint32(numbers.upTo(math.MaxUint32))
		root += zigzag>>1 ^ -(zigzag & 1)
		g.Roots = append(g.Roots, root)
	}
	for i := range deferred.Rules {
		deferred.Rules[i] = numbers.extent()
	}
	for range blocks {
		deferred.Before = append(deferred.Before, numbers.extent())
		b := storedBlock{limit: uint32(numbers.int(eager)), cursor: uint32(numbers.int(eager))}
		for _, part := range []*[]byte{&b.tokens, &b.plain} {
			length := numbers.int(len(coded))
			*part, coded = coded[:length], coded[length:]
		}
		d.blocks = append(d.blocks, b)
	}
	err := parallel.Do(threads, 2, func(_, task int) error {
		if task == 0 {
			return d.list(classes)
		}
		return readEnds(g, lengths, numbers)
	})
	if err == nil && (numbers.failed || len(numbers.data)+len(coded) > 0) {
		err = errors.New("its numbers are out of range, too few or too many")
	}
	if err != nil {
		return nil, wire.Corruptf("section %q: %v", Section, err)
	}
	deferred.Fill = func(block int, dst []uint32) error {
		if err := d.fill(&d.blocks[block], dst); err != nil {
			return wire.Corruptf("section %q, block %d: %v", Section, block, err)
		}
		return nil
	}
	return layout.NewDeferred(g, deferred, threads)
}

// varints reads numbers. One that is missing or out of range is 0, and sets failed.
type varints struct {
	data   []byte
	failed bool
}

func (v *varints) upTo(most int64) int64 {
	value, size := binary.Uvarint(v.data)
	if size <= 0 || value > uint64(most) {
		v.failed = true
		return 0
	}
	v.data = v.data[size:]
	return int64(value)
}

func (v *varints) int(most int) int { return int(v.upTo(int64(most))) }

func (v *varints) extent() layout.Extent {
	return layout.Extent{Bytes: v.upTo(math.MaxInt64), Lines: v.upTo(math.MaxInt64)}
}

func readEnds(g *stages.NormalGrammar, lengths *chunkReader, long *varints) error {
	var end int64
	for ends := g.Ends; len(ends) > 0; {
		chunk, err := lengths.next()
		if err != nil {
			return err
		}
		for i, length := range chunk {
			if end += int64(length); length == longLength {
				end += long.upTo(int64(len(g.RHS))) - longLength
			}
			ends[i] = uint32(end)
		}
		ends = ends[len(chunk):]
	}
	if end != int64(len(g.RHS)) {
		return fmt.Errorf("its rules have %d symbols, and should have %d", end, len(g.RHS))
	}
	return nil
}

// list sorts the symbols by class.
func (d *blockDecoder) list(classes *chunkReader) error {
	next := d.starts
	for symbol := uint32(0); classes.left > 0; {
		chunk, err := classes.next()
		if err != nil {
			return err
		}
		for _, class := range chunk {
			if class >= blockClasses || next[class] == d.starts[class+1] {
				return fmt.Errorf("symbol %d has class %d, which is full or unknown", symbol, class)
			}
			d.listed[next[class]] = symbol
			next[class]++
			symbol++
		}
	}
	return nil
}

// A form says how a token gives a symbol. Its number is least plus its plain bits. Each mask
// has all bits set or none, so that one piece of code serves every kind of token.
type form struct {
	least, plainMask uint32
	width            uint32
	// member makes the symbol listed[^number]. Ahead and behind make it the cursor, plus or less the number.
	member, ahead, behind uint32
	// distance makes the number the distance of copies, and copies makes the symbol a copy.
	distance, copies uint32
}

func (d *blockDecoder) forms(b *storedBlock) *[256]form {
	const all = math.MaxUint32
	forms := new([256]form)
	for class := range blockClasses {
		size := below(d.listed[d.starts[class]:d.starts[class+1]], b.limit)
		width := uint32(partBits(size))
		for part := range uint32(parts) {
			// Places count from the end of the class, so the index falls as the number rises.
			forms[memberToken+parts*class+int(part)] = form{least: part<<width - uint32(d.starts[class]+size), width: width, member: all}
		}
	}
	for width := range uint32(32) {
		forms[aheadToken+width] = form{least: 1 << width, width: width, ahead: all}
		forms[behindToken+width] = form{least: 1<<width - 1, width: width, behind: all}
	}
	for width := range uint32(maxBlockBits) {
		forms[copyToken+width] = form{least: 1 << width, width: width, distance: all, copies: all}
	}
	forms[againToken] = form{copies: all}
	for token := range forms {
		if forms[token].plainMask = 1<<forms[token].width - 1; token >= blockTokens {
			forms[token].member = all // whose number 0 is out of range
		}
	}
	return forms
}

// A blockState is what one token leaves to the next.
type blockState struct {
	position, bit    int
	cursor, distance uint32
}

func (d *blockDecoder) fill(b *storedBlock, dst []uint32) error {
	tokens, _ := d.readers.Get().(*chunkReader)
	if tokens == nil {
		tokens = new(chunkReader)
	}
	defer d.readers.Put(tokens)
	tokens.data, tokens.left = b.tokens, len(dst)
	forms, s := d.forms(b), blockState{cursor: b.cursor}
	for tokens.left > 0 {
		chunk, err := tokens.next()
		if err != nil {
			return err
		}
		end := s.position + len(chunk)
		if runTokens(&s, forms, chunk, b.plain, d.listed, dst, b.limit); s.position < end {
			return fmt.Errorf("token %d names no symbol, or its plain bits are missing", s.position)
		}
	}
	if want := plainSize(uint64(s.bit), len(dst)); len(b.plain) != want {
		return fmt.Errorf("it has %d bytes of plain bits, and should have %d", len(b.plain), want)
	}
	return nil
}

// runPortable stops at the first token that is wrong.
func runPortable(s *blockState, forms *[256]form, tokens, plain []byte, listed, dst []uint32, limit uint32) {
	position, bit, cursor, distance := s.position, uint(s.bit), s.cursor, s.distance
	for _, token := range tokens {
		if bit/8+8 > uint(len(plain)) {
			break
		}
		f := &forms[token]
		number := f.least + uint32(binary.LittleEndian.Uint64(plain[bit/8:bit/8+8])>>(bit%8))&f.plainMask
		bit += uint(f.width)
		cursor += number & f.ahead
		distance ^= (distance ^ number) & f.distance
		index, source := uint(^number&f.member), uint(position)-uint(distance&f.copies)
		if index >= uint(len(listed)) || source >= uint(len(dst)) {
			break
		}
		symbol := listed[index]&f.member | dst[source]&f.copies | (cursor-number&f.behind)&(f.ahead|f.behind)
		if symbol >= limit {
			break
		}
		dst[position] = symbol
		position++
	}
	*s = blockState{position, int(bit), cursor, distance}
}
