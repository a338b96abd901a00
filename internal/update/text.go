package update

import (
	"bytes"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A text says where the indexed bytes of a document can be read: in a document of
// the index, or in the spool from an offset on.
type text struct {
	document int
	offset   int64
}

// spooled is the document of a text in the spool.
const spooled = -1

// A comparison starts with a short read, since most texts that differ do so at
// once, and goes on to long ones, which the index extracts faster.
const (
	firstRead   = 256
	longestRead = 1 << 20
)

func (u *Update) readAt(p []byte, t text, offset int64) error {
	if t.document == spooled {
		return u.spool.readAt(p, t.offset+offset)
	}
	err := u.index.Extract(p, t.document, offset)
	if u.stored[t.document].Sequence {
		document.AppendUpper(p[:0], p) // as it is indexed
	}
	return err
}

// equal compares the first length bytes of two texts.
func (u *Update) equal(a, b text, length int64) (bool, error) {
	if a == b {
		return true, nil
	}
	step := int64(firstRead)
	for offset := int64(0); offset < length; {
		if err := u.ctx.Err(); err != nil {
			return false, err
		}
		size := int(min(step, length-offset))
		for i, t := range [...]text{a, b} {
			u.buffers[i] = slices.Grow(u.buffers[i][:0], size)[:size]
			if err := u.readAt(u.buffers[i], t, offset); err != nil {
				return false, err
			}
		}
		if !bytes.Equal(u.buffers[0], u.buffers[1]) {
			return false, nil
		}
		offset += int64(size)
		step = min(64*step, longestRead)
	}
	return true, nil
}

// sameBytes reports whether an arrival has the bytes of a stored document, in the
// same case.
func (u *Update) sameBytes(a *arrival, number int) (bool, error) {
	if textKeyOf(&a.Info) != textKeyOf(&u.stored[number].Info) {
		return false, nil
	}
	if a.Sequence {
		old, err := u.file.Info(number)
		if err != nil || !slices.Equal(a.Lower, old.Lower) {
			return false, err
		}
	}
	return u.equal(a.text, text{document: number}, a.Length)
}
