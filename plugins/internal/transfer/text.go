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

// SendText reads docs to the end and passes them on in messages, which hold
// as many documents as fit and must not be kept.
func SendText(docs builder.Documents, to func(*pb.Text) error) error {
	text := &pb.Text{Data: make([]byte, 0, ChunkSize)}
	for inside := false; ; {
		if len(text.Data) == ChunkSize || len(text.Starts) == maxStarts {
			if err := to(text); err != nil {
				return err
			}
			text = &pb.Text{Data: text.Data[:0], Starts: text.Starts[:0]}
		}
		if inside {
			n, err := docs.Read(text.Data[len(text.Data):ChunkSize])
			if err != nil && err != io.EOF { //nolint:errorlint // a wrapped EOF is a truncated input
				return err
			}
			text.Data, inside = text.Data[:len(text.Data)+n], err == nil
			continue
		}
		switch err := docs.Next(); err {
		case nil:
			text.Starts, inside = append(text.Starts, uint32(len(text.Data))), true
		case io.EOF: //nolint:errorlint // likewise
			return to(text)
		default:
			return err
		}
	}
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
