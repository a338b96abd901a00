package indexfile

import (
	"io"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

const blockSize = huge.PageSize

// A blockWriter passes a stream on in whole blocks. Linux caches a file in pieces
// as large as the writes that made it, and maps a piece of blockSize as one huge
// page. A search of the new index then has a fraction of the page faults.
type blockWriter struct {
	out     io.Writer
	pending []byte // less than a block
}

func (b *blockWriter) Write(p []byte) (int, error) {
	if b.pending == nil {
		b.pending = huge.Around[byte](blockSize)[:0]
	}
	for rest := p; len(rest) > 0; {
		n := min(len(rest), blockSize-len(b.pending))
		b.pending, rest = append(b.pending, rest[:n]...), rest[n:]
		if len(b.pending) == blockSize {
			if err := b.flush(); err != nil {
				return len(p) - len(rest) - n, err
			}
		}
	}
	return len(p), nil
}

// flush writes what is pending.
func (b *blockWriter) flush() error {
	_, err := b.out.Write(b.pending)
	b.pending = b.pending[:0]
	return err
}
