// Package wire writes and reads the contents of a section: little-endian
// 64-bit words, and byte strings that follow their length and are padded with
// zeros to a whole word. Reading copies nothing.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrCorrupt is wrapped by every error that comes from a damaged index.
var ErrCorrupt = errors.New("index is damaged")

// Corruptf returns an error that wraps ErrCorrupt.
func Corruptf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// A Writer assembles a section. The zero value is ready for use.
type Writer struct {
	parts [][]byte
	last  []byte
}

// longBytes is the length from which a byte string is not copied until Data.
// Growing one buffer would allocate a large section several times over.
const longBytes = 1 << 12

// Word appends one word.
func (w *Writer) Word(v uint64) { w.last = binary.LittleEndian.AppendUint64(w.last, v) }

// Int appends a number that is not negative.
func (w *Writer) Int(v int) { w.Word(uint64(v)) }

// Bytes appends a byte string, which must not change before Data is called.
func (w *Writer) Bytes(b []byte) {
	w.Int(len(b))
	if len(b) < longBytes {
		w.last = append(w.last, b...)
	} else {
		w.parts, w.last = append(w.parts, w.last, b), nil
	}
	w.last = append(w.last, make([]byte, -len(b)&7)...)
}

// Data returns a copy of all that was written.
func (w *Writer) Data() []byte { return bytes.Join(append(w.parts, w.last), nil) }

// A Reader takes a section apart. After the first failure every read returns
// zero, so one check of Err or Close can follow many reads.
type Reader struct {
	name string
	data []byte
	at   int
	err  error
}

// NewReader returns a Reader whose errors name the section.
func NewReader(name string, data []byte) *Reader { return &Reader{name: name, data: data} }

// Word reads one word.
func (r *Reader) Word() uint64 {
	if len(r.data)-r.at < 8 {
		r.Failf("it ends inside a word")
	}
	if r.err != nil {
		return 0
	}
	r.at += 8
	return binary.LittleEndian.Uint64(r.data[r.at-8:])
}

// Int reads a number and fails if it exceeds limit.
func (r *Reader) Int(limit int) int {
	v := r.Word()
	if limit < 0 || v > uint64(limit) {
		r.Failf("found %d where at most %d can stand", v, limit)
		return 0
	}
	return int(v)
}

// Bytes reads a byte string. The result shares the section's memory.
func (r *Reader) Bytes() []byte {
	n := r.Int((len(r.data) - r.at - 8) &^ 7)
	b := r.data[r.at : r.at+n : r.at+n]
	for _, padding := range r.data[r.at+n:][:-n&7] {
		if padding != 0 {
			r.Failf("the padding of a string of %d bytes is not zero", n)
		}
	}
	r.at += n + -n&7
	return b
}

// Failf records that the section is damaged, unless a failure came before.
func (r *Reader) Failf(format string, args ...any) {
	if r.err == nil {
		r.err = Corruptf("section %q, byte %d: %s", r.name, r.at, fmt.Sprintf(format, args...))
	}
}

// Err returns the first failure.
func (r *Reader) Err() error { return r.err }

// Close returns the first failure; bytes left unread count as one.
func (r *Reader) Close() error {
	if r.at != len(r.data) {
		r.Failf("%d bytes follow its contents", len(r.data)-r.at)
	}
	return r.err
}

// A Panic reports damage from code that has no error to return. It is a [runtime.Error], as
// is an index that damage puts out of range, so the same guards turn it into an error.
type Panic struct{ Err error }

func (p Panic) Error() string { return p.Err.Error() }

// RuntimeError implements [runtime.Error].
func (Panic) RuntimeError() {}

// Catch returns the error of do, or that of its Panic.
func Catch(do func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			p, isDamage := cause.(Panic)
			if !isDamage {
				panic(cause)
			}
			err = p.Err
		}
	}()
	return do()
}
