package transfer

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// maxStarts bounds the documents in one message, since empty ones add no data.
const maxStarts = 1 << 15

// SendText reads docs to the end and passes them on in messages, which hold as
// many documents as fit and must not be kept. It reads the data of each into a
// buffer that it gets from room.
func SendText(docs builder.Documents, room func() ([]byte, error), to func(*pb.Text) error) error {
	var starts []uint32
	for inside, last := false, false; !last; {
		buffer, err := room()
		if err != nil {
			return err
		}
		filled := 0
		starts = starts[:0]
		for !last && filled < len(buffer) && len(starts) < maxStarts {
			if inside {
				var n int
				n, err = docs.Read(buffer[filled:])
				filled += n
			} else {
				err = docs.Next()
				last = err != nil
				if !last {
					starts = append(starts, uint32(filled))
				}
			}
			if err != nil && err != io.EOF { //nolint:errorlint // a wrapped EOF is a truncated input
				return err
			}
			inside = err == nil
		}
		if err := to(&pb.Text{Data: buffer[:filled], Starts: starts}); err != nil {
			return err
		}
	}
	return nil
}

// ReceiveText returns the documents in the messages that next gives, until it
// returns io.EOF.
func ReceiveText(next func() (*pb.Text, error)) builder.Documents {
	return &documents{next: next}
}

type documents struct {
	next   func() (*pb.Text, error)
	data   []byte
	at     int
	starts []uint32 // those that Next has not passed
	err    error
}

// pending returns the next bytes of the current document, or none at its end.
func (d *documents) pending() ([]byte, error) {
	for d.at == len(d.data) && len(d.starts) == 0 && d.err == nil {
		var text *pb.Text
		text, d.err = d.next()
		d.data, d.at, d.starts = text.GetData(), 0, text.GetStarts()
		if n := len(d.starts); n > 0 && (!slices.IsSorted(d.starts) || int(d.starts[n-1]) > len(d.data)) {
			d.err = fmt.Errorf("the starts of documents are not ascending offsets into %d bytes", len(d.data))
		}
	}
	switch {
	case d.err != nil:
		return nil, d.err
	case len(d.starts) > 0:
		return d.data[d.at:d.starts[0]], nil
	}
	return d.data[d.at:], nil
}

func (d *documents) Next() error {
	switch rest, err := d.pending(); {
	case err != nil:
		return err
	case len(rest) > 0:
		return errors.New("the builder called Next before it had read a document to its end")
	}
	d.starts = d.starts[1:]
	return nil
}

func (d *documents) Read(p []byte) (int, error) {
	rest, err := d.pending()
	if err == nil && len(rest) == 0 {
		err = io.EOF
	}
	n := copy(p, rest)
	d.at += n
	return n, err
}
