package source

// Two decoders take some damaged files for whole ones: that of gzip a bgzip file
// that is cut between blocks, and that of xz a file that ends within the header of
// a block. The readers here give each decoder one stream at a time, and check how
// it ends.

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/ulikunitz/xz"
)

// nextStream moves to the stream that is joined to one that has ended. It returns
// io.EOF if there is none.
func nextStream(input *bufio.Reader, begins func(head []byte) bool) error {
	if err := SkipZeros(input); err != nil {
		return err
	}
	if head, _ := input.Peek(8); !begins(head) {
		return errStray
	}
	return nil
}

// gzipMembers checks that a bgzip file has the empty member that marks its end.
type gzipMembers struct {
	input  *bufio.Reader
	member gzip.Reader
	// unfinished says that the current member is a block of bgzip, and has data.
	unfinished bool
}

func openGzip(r *bufio.Reader) (io.Reader, error) {
	g := &gzipMembers{input: r}
	return g, g.open()
}

func (g *gzipMembers) open() error {
	err := g.member.Reset(g.input)
	g.member.Multistream(false)
	g.unfinished = false
	return unexpected(err)
}

func (g *gzipMembers) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		n, err = g.member.Read(p)
		g.unfinished = g.unfinished || n > 0 && hasAt(g.member.Extra, 0, "BC\x02\x00")
		if !errors.Is(err, io.EOF) {
			break
		}
		if err = nextStream(g.input, isGzip); err == nil {
			err = g.open()
		} else if errors.Is(err, io.EOF) && g.unfinished {
			err = fmt.Errorf("no bgzip end-of-file block: %w", io.ErrUnexpectedEOF)
		}
	}
	return n, err
}

// xzStreams checks that the decoder reaches the footer of each stream. After a
// footer it reads one more byte, and unless that gives io.EOF it reports data after
// the stream. Its input never gives io.EOF, so that report is the only proper end.
type xzStreams struct {
	input  *xzInput
	stream io.Reader
}

type xzInput struct {
	*bufio.Reader
	ended bool
}

func (i *xzInput) Read(p []byte) (int, error) {
	n, err := i.Reader.Read(p)
	i.ended = err != nil
	return n, unexpected(err)
}

func openXZ(r *bufio.Reader) (io.Reader, error) {
	x := &xzStreams{input: &xzInput{Reader: r}}
	return x, x.open()
}

func (x *xzStreams) open() (err error) {
	x.stream, err = xz.ReaderConfig{DictCap: MaxDictionary, SingleStream: true}.NewReader(x.input)
	return unexpected(err)
}

func (x *xzStreams) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		n, err = x.stream.Read(p)
		if err == nil || !strings.Contains(err.Error(), "unexpected data after stream") { // the error has no type
			return n, unexpected(err)
		}
		if !x.input.ended {
			_ = x.input.UnreadByte() // it cannot fail after a read
		}
		if err = nextStream(x.input.Reader, isXZ); err == nil {
			err = x.open()
		}
	}
	return n, err
}
