package indexfile

// A [ResidueSection] has the residues of a segment's documents end to end, in blocks that
// are compressed on their own. They are written as the documents are read, so the section
// is the segment's first, and its table comes at its end.

import (
	"context"
	"io"
	"slices"
	"sort"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// A block is as large as the memory budget allows, since annotation repeats from one
// genome to the next.
const (
	leastResidueBlock, maxResidueBlock = 1 << 20, 64 << 20
	residueShare                       = 32
)

type residueWriter struct {
	lengths []int64 // for each document
	block   []byte
	// sizes has that of each block before compression, and then after it.
	sizes   []int
	section SectionEntry
}

// AddResidue writes the residue, which may be nil, of the next document that ends in the
// segment that is added next.
func (e *Encoder) AddResidue(ctx context.Context, residue *io.SectionReader) error {
	w := &e.residues
	if w.lengths = append(w.lengths, 0); residue == nil {
		return nil
	}
	w.lengths[len(w.lengths)-1] = residue.Size()
	limit := int(min(max(stages.EnvOf(ctx).Memory/residueShare, leastResidueBlock), maxResidueBlock))
	return e.step(func() error {
		for done := int64(0); done < residue.Size(); {
			start, n := len(w.block), int(min(residue.Size()-done, int64(limit-len(w.block))))
			w.block = slices.Grow(w.block, n)[:start+n]
			if read, err := residue.ReadAt(w.block[start:], done); read < n {
				return err
			}
			if done += int64(n); len(w.block) == limit {
				if err := e.endBlock(ctx); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (e *Encoder) endBlock(ctx context.Context) error {
	w := &e.residues
	window := zstd.MinWindowSize
	for window < len(w.block) {
		window *= 2
	}
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBetterCompression),
		zstd.WithEncoderConcurrency(1), zstd.WithLowerEncoderMem(true), zstd.WithWindowSize(window), zstd.WithEncoderCRC(false))
	if err != nil {
		return err
	}
	frame := encoder.EncodeAll(w.block, nil)
	w.sizes, w.block = append(w.sizes, len(w.block), len(frame)), w.block[:0]
	return e.extendResidues(ctx, frame)
}

func (e *Encoder) extendResidues(ctx context.Context, data []byte) error {
	section := &e.residues.section
	section.size, section.crc = section.size+len(data), document.UpdateCRC(section.crc, data)
	_, err := e.write(ctx, data)
	return err
}

// endResidues completes the section, if any document has a residue, and lists it.
func (e *Encoder) endResidues(ctx context.Context, entry *Entry) error {
	w := &e.residues
	defer func() { *w = residueWriter{} }()
	if len(w.block) > 0 {
		if err := e.endBlock(ctx); err != nil {
			return err
		}
	}
	if len(w.sizes) == 0 {
		return nil
	}
	var table, end wire.Writer
	writeArray(&table, w.sizes)
	writeArray(&table, w.lengths)
	compressed, err := compressAlways(table.Data())
	if err != nil {
		return err
	}
	end.Int(len(compressed))
	err = e.extendResidues(ctx, slices.Concat(make([]byte, -w.section.size&7), compressed, end.Data()))
	w.section.Name = ResidueSection
	entry.Sections = append(entry.Sections, w.section)
	return err
}

// residues is an open ResidueSection. It reads as all its residues end to end.
type residues struct {
	cache *blockCache
	// ends are those of the documents' residues and blockEnds those of the blocks, each after a 0.
	ends, blockEnds []int64
	frames          [][]byte
}

func (s *Stored) loadResidues() (*residues, error) {
	if r := s.residues.Load(); r != nil {
		return r, nil
	}
	data, err := s.Section(ResidueSection)
	if err != nil {
		return nil, err
	}
	tail := wire.NewReader(ResidueSection, data[max(len(data)-8, 0):])
	size := tail.Int(max(len(data)-8, 0))
	if err := tail.Close(); err != nil {
		return nil, err
	}
	table, err := decompress(ResidueSection, data[len(data)-8-size:len(data)-8])
	if err != nil {
		return nil, err
	}
	in, r := wire.NewReader(ResidueSection, table), &residues{cache: &s.file.blocks, ends: []int64{0}, blockEnds: []int64{0}}
	sizes, lengths := packed.Read(in), readArray(in, s.Ending())
	for i := 0; i+1 < sizes.Len() && in.Err() == nil; i += 2 {
		size, stored := sizes.Get(i), sizes.Get(i+1)
		if size == 0 || size > maxResidueBlock || stored == 0 || stored > uint64(len(data)) {
			return nil, wire.Corruptf("section %q: a block has %d bytes in %d", ResidueSection, size, stored)
		}
		r.blockEnds, r.frames, data = append(r.blockEnds, r.blockEnds[i/2]+int64(size)), append(r.frames, data[:stored]), data[stored:]
	}
	for row := 0; row < lengths.Len() && in.Err() == nil; row++ {
		if lengths.Get(row) > uint64(r.blockEnds[len(r.frames)]-r.ends[row]) {
			in.Failf("the residues are longer than the blocks")
		}
		r.ends = append(r.ends, r.ends[row]+int64(lengths.Get(row)))
	}
	if err := in.Close(); err != nil {
		return nil, err
	}
	s.residues.Store(r)
	return r, nil
}

// Residue returns that of a document, or nil. It needs no Guard, and neither does the result.
func (f *File) Residue(number int) (residue *io.SectionReader, err error) {
	p, err := f.Place(number)
	if err != nil || !p.Tail.Has(ResidueSection) {
		return nil, err
	}
	err = p.Tail.Guard(new(bool), func() error {
		r, err := p.Tail.loadResidues()
		if err == nil && r.ends[p.row()+1] > r.ends[p.row()] {
			residue = io.NewSectionReader(guardedResidues{p.Tail, r}, r.ends[p.row()], r.ends[p.row()+1]-r.ends[p.row()])
		}
		return err
	})
	return residue, err
}

type guardedResidues struct {
	segment *Stored
	*residues
}

func (r guardedResidues) ReadAt(p []byte, offset int64) (n int, err error) {
	err = r.segment.Guard(new(bool), func() error {
		for n < len(p) {
			i := sort.Search(len(r.frames), func(i int) bool { return r.blockEnds[i+1] > offset+int64(n) })
			block, err := r.cache.get(r.frames[i], int(r.blockEnds[i+1]-r.blockEnds[i]))
			if err != nil {
				return err
			}
			n += copy(p[n:], block[offset+int64(n)-r.blockEnds[i]:])
		}
		return nil
	})
	return n, err
}

// A blockCache has the blocks that were decompressed last, the latest first. Files are
// restored in order, so the threads that do it need few blocks between them.
type blockCache struct {
	mutex  sync.Mutex
	blocks [3]struct {
		frame *byte
		data  []byte
	}
}

func (c *blockCache) get(frame []byte, size int) ([]byte, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, block := range c.blocks {
		if block.frame == &frame[0] {
			return block.data, nil
		}
	}
	data, err := decodeFrame(ResidueSection, frame, size)
	if err == nil {
		copy(c.blocks[1:], c.blocks[:])
		c.blocks[0].frame, c.blocks[0].data = &frame[0], data
	}
	return data, err
}
