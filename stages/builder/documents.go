package builder

import (
	"bytes"
	"io"
)

// FromBytes returns a stream of the given documents.
func FromBytes(docs ...[]byte) Documents {
	return &memoryDocuments{rest: docs}
}

type memoryDocuments struct {
	current bytes.Reader
	rest    [][]byte
}

func (d *memoryDocuments) Next() error {
	if len(d.rest) == 0 {
		return io.EOF
	}
	d.current.Reset(d.rest[0])
	d.rest = d.rest[1:]
	return nil
}

func (d *memoryDocuments) Read(p []byte) (int, error) { return d.current.Read(p) }
