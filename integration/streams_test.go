package integration

import (
	"bytes"
	"io"
	"math/rand/v2"
	"strings"
)

// A cycle reads its text over and over.
type cycle struct {
	text []byte
	at   int
}

func (c *cycle) Read(p []byte) (int, error) {
	n := copy(p, c.text[c.at:])
	c.at = (c.at + n) % len(c.text)
	return n, nil
}

// endless reads head, and then unit for ever.
func endless(head, unit string) io.Reader {
	return io.MultiReader(strings.NewReader(head), &cycle{text: bytes.Repeat([]byte(unit), 1+1<<16/len(unit))})
}

// repeated reads unit over and over, for length bytes.
func repeated(unit string, length int64) io.Reader { return io.LimitReader(endless("", unit), length) }

// noise reads the same random bytes each time.
func noise(length int64) io.Reader { return io.LimitReader(rand.NewChaCha8([32]byte{}), length) }
