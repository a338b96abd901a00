package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// gzipMembers reads gzip a member at a time, to allow zeros after one and to
// notice a bgzip file that was cut between blocks.
type gzipMembers struct {
	source *Reader
	r      *bufio.Reader
	member gzipMember
	// unfinished holds after a bgzip block with data: the last one is empty.
	bgzip, unfinished bool
}

func (g *gzipMembers) open() error {
	if err := g.member.open(g.r); err != nil {
		return err
	}
	g.bgzip, g.unfinished = bytes.HasPrefix(g.member.extra, []byte("BC\x02\x00")), false
	return nil
}

// next opens the member after the current one, or returns io.EOF.
func (g *gzipMembers) next() error {
	err := SkipZeros(g.r)
	switch {
	case errors.Is(err, io.EOF) && g.unfinished:
		return fmt.Errorf("no bgzip end-of-file block: %w", io.ErrUnexpectedEOF)
	case err != nil:
		return err
	case g.unfinished || mayBegin(g.r, "\x1f\x8b"):
		return g.open()
	}
	return g.source.Stray("gzip", g.r, 0)
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		g.unfinished = g.unfinished || g.bgzip && n > 0
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		err = g.next()
		if n > 0 || err != nil {
			return n, err
		}
	}
}
