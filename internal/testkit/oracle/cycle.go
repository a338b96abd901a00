package oracle

import "io"

// Cycle returns a reader of text over and over, without end.
func Cycle(text []byte) io.Reader { return &cycle{text: text} }

type cycle struct {
	text []byte
	at   int
}

func (c *cycle) Read(p []byte) (int, error) {
	n := copy(p, c.text[c.at:])
	c.at = (c.at + n) % len(c.text)
	return n, nil
}
