package safetext

import (
	"io"
	"unicode/utf8"
)

// A Writer passes on the [Message] of what is written to it, however that is
// split into calls. It is not safe for concurrent use.
type Writer struct {
	out           io.Writer
	held, escaped []byte
}

// NewWriter returns a Writer to out. It holds back only a last carriage return
// or unfinished character, so text that ends with a line feed needs no Flush.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Write implements io.Writer.
func (w *Writer) Write(p []byte) (int, error) {
	w.held = append(w.held, p...)
	if err := w.pass(decided(w.held)); err != nil {
		return 0, err
	}
	return len(p), nil
}

// Flush writes what is held back.
func (w *Writer) Flush() error { return w.pass(len(w.held)) }

func (w *Writer) pass(n int) error {
	if n == 0 {
		return nil
	}
	w.escaped = AppendMessage(w.escaped[:0], w.held[:n])
	w.held = append(w.held[:0], w.held[n:]...)
	_, err := w.out.Write(w.escaped)
	return err
}

// decided returns how much of text is escaped the same whatever follows it.
func decided(text []byte) int {
	n := len(text)
	if n > 0 && text[n-1] == '\r' {
		return n - 1
	}
	for i := n - 1; i >= 0 && i > n-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return n
}
