package spool

import (
	"fmt"
	"slices"
)

// runBytes is how much a ByKey holds in memory. Tests lower it.
var runBytes = 16 << 20

// A ByKey gathers bytes under small numbers, and gives those of each back in the order in which they
// came. It holds them in bounded memory, as runs in a [Spool]. The zero value is empty.
type ByKey struct {
	held    [][]byte // by key
	size    int
	spool   Spool
	extents [][][2]int64 // by key: its start and length in each run
}

// Add appends to the bytes of a key.
func (b *ByKey) Add(key int, data []byte) error {
	for len(b.held) <= key {
		b.held, b.extents = append(b.held, nil), append(b.extents, nil)
	}
	b.held[key] = append(b.held[key], data...)
	if b.size += len(data); b.size < runBytes {
		return nil
	}
	for key, data := range b.held {
		if len(data) > 0 {
			b.extents[key], b.held[key] = append(b.extents[key], [2]int64{b.spool.Len(), int64(len(data))}), nil
			if _, err := b.spool.Write(data); err != nil {
				return err
			}
		}
	}
	b.size = 0
	return nil
}

// Each passes visit the bytes of each key in turn, in parts that each hold whole calls of Add.
// It empties b.
func (b *ByKey) Each(visit func(key int, data []byte) error) error {
	defer func() { *b = ByKey{} }()
	runs, err := b.spool.Take()
	var data []byte
	for key := 0; key < len(b.held) && err == nil; key++ {
		for _, extent := range b.extents[key] {
			data = slices.Grow(data[:0], int(extent[1]))[:extent[1]]
			if _, err := runs.ReadAt(data, extent[0]); err != nil {
				return fmt.Errorf("reading a temporary file: %w", err)
			}
			if err := visit(key, data); err != nil {
				return err
			}
		}
		if len(b.held[key]) > 0 {
			err = visit(key, b.held[key])
		}
	}
	return err
}
