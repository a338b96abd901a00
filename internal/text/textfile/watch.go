package textfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"unicode/utf8"
)

// A watcher shows the bytes of a stream to see, until that returns false.
type watcher struct {
	r      io.Reader
	offset int64
	see    func(data []byte, offset int64) (more bool)
}

func (w *watcher) Read(p []byte) (int, error) {
	n, err := w.r.Read(p)
	if n > 0 && w.see != nil && !w.see(p[:n], w.offset) {
		w.see = nil
	}
	w.offset += int64(n)
	return n, err
}

// WatchFor returns the bytes of r, and calls found when word first goes by.
func WatchFor(r io.Reader, word string, found func()) io.Reader {
	var window []byte // the end of the last read, and then the current one
	return &watcher{r: r, see: func(data []byte, _ int64) bool {
		window = append(window[:copy(window, window[max(0, len(window)-len(word)):])], data...)
		if bytes.Contains(window, []byte(word)) {
			found()
			return false
		}
		return true
	}}
}

// isText reports whether b is printable ASCII, a tab or a line end.
func isText(b byte) bool { return ' ' <= b && b < 0x7f || b == '\t' || b == '\n' || b == '\r' }

// WatchForUTF16 returns the bytes of r, and calls found with the offset at which
// they first turn to UTF-16: a run of ASCII in which every other byte is zero, or
// a line that starts with a byte-order mark. Only zeros are looked for, so ordinary
// text costs one fast search.
func WatchForUTF16(r io.Reader, found func(offset int64)) io.Reader {
	// After maxRuns short runs the stream counts as binary, which may hold any bytes.
	const leastRun, maxRuns = 6, 64
	var (
		before       [3]byte // the bytes that precede the current read
		start, next  int64   // where the run began, and where its next zero is due
		length, runs int
	)
	return &watcher{r: r, see: func(data []byte, offset int64) bool {
		at := func(i int) byte {
			if i < 0 {
				return before[len(before)+i]
			}
			return data[i]
		}
		for i := 0; i < len(data); i++ {
			k := bytes.IndexByte(data[i:], 0)
			if k < 0 {
				break
			}
			// Russian or Japanese has no such run, but a zero at the latest where its line ends.
			if i == 0 && runs == 0 {
				if mark := max(bytes.Index(data[:k], []byte("\n\xff\xfe")), bytes.Index(data[:k], []byte("\n\xfe\xff"))); mark >= 0 {
					found(offset + int64(mark) + 1)
					return false
				}
			}
			i += k
			switch zero := offset + int64(i); {
			case at(i-1) == 0: // a crash can leave a block of zeros in a log
				continue
			case zero == next && isText(at(i-1)):
				length++
			default:
				length, runs = 1, runs+1
				start = zero - int64(runLead(at(i-3), at(i-2), at(i-1)))
			}
			next = offset + int64(i) + 2
			if length == leastRun {
				found(start)
			}
			if length == leastRun || runs > maxRuns {
				return false
			}
		}
		before = [3]byte{at(len(data) - 3), at(len(data) - 2), at(len(data) - 1)}
		return true
	}}
}

// runLead returns how many of the three bytes before the first zero of UTF-16
// text belong to that text.
func runLead(a, b, c byte) int {
	switch {
	case a == 0xff && b == 0xfe: // a little-endian mark, and a letter's low byte
		return 3
	case b == 0xfe && c == 0xff: // a big-endian mark
		return 2
	case c == '\n': // the line before big-endian text
		return 0
	}
	return 1
}

// WatchForASCII returns the bytes of r, which are UTF-16 or UTF-32, and calls
// found with the offset of the first line among them that is plain ASCII.
func WatchForASCII(r io.Reader, found func(offset int64)) io.Reader {
	const leastRun = 16
	var length, spaces int
	return &watcher{r: r, see: func(data []byte, offset int64) bool {
		for i, b := range data {
			// Both bytes of a Chinese or Japanese letter can be printable, but a
			// run of such letters seldom has several spaces and then a line feed.
			if b == '\n' && length >= leastRun && spaces >= 2 {
				found(offset + int64(i-length))
				return false
			}
			length++
			if b == ' ' {
				spaces++
			} else if !isText(b) {
				length, spaces = 0, 0
			}
		}
		return true
	}}
}

// WatchForLegacy returns the bytes of r, which begin with head, and calls found if
// they are text in an encoding that extends ASCII and is not UTF-8. What follows
// the first byte beyond ASCII decides.
func WatchForLegacy(r io.Reader, head []byte, found func()) io.Reader {
	if !isLines(head) {
		return r
	}
	var evidence []byte
	return &watcher{r: r, see: func(data []byte, _ int64) bool {
		if len(evidence) == 0 {
			data = data[asciiPrefix(data):]
		}
		if len(evidence) == 0 && len(data) >= evidenceSize {
			evidence = data[:evidenceSize] // which settles the matter, and needs no copy
		} else {
			evidence = append(evidence, data[:min(len(data), evidenceSize-len(evidence))]...)
		}
		if !mostlyInvalid(wholeRunes(evidence)) {
			return len(evidence) < evidenceSize
		}
		if !slices.ContainsFunc(evidence, isBinary) {
			found()
		}
		return false
	}}
}

// mostlyInvalid reports whether text has at least as many bytes that UTF-8 does not
// allow as letters beyond ASCII. A few are left where a line was cut in mid-letter.
func mostlyInvalid(text []byte) bool {
	if utf8.Valid(text) {
		return false
	}
	balance := 0
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size > 1 {
			balance--
		} else if r == utf8.RuneError {
			balance++
		}
		text = text[size:]
	}
	return balance >= 0
}

// asciiPrefix returns how many bytes at the start of text are ASCII.
func asciiPrefix(text []byte) int {
	const block, topBits = 32, 0x8080808080808080
	le, rest := binary.LittleEndian, text
	for len(rest) >= block && (le.Uint64(rest)|le.Uint64(rest[8:])|le.Uint64(rest[16:])|le.Uint64(rest[24:]))&topBits == 0 {
		rest = rest[block:]
	}
	for len(rest) > 0 && rest[0] < utf8.RuneSelf {
		rest = rest[1:]
	}
	return len(text) - len(rest)
}

// IsUTF8 reports whether head is the start of lines of text in UTF-8.
func IsUTF8(head []byte) bool { return isLines(head) && utf8.Valid(wholeRunes(head)) }

// isLines reports whether head has a line end, and does not begin as binary data.
func isLines(head []byte) bool {
	return !slices.ContainsFunc(head[:min(len(head), evidenceSize)], isBinary) && bytes.ContainsAny(head, "\r\n")
}

// isBinary reports whether b is a control code that text does not use. Logs use
// the escape code for colours.
func isBinary(b byte) bool { return b < '\a' || '\r' < b && b < ' ' && b != '\x1b' }

// wholeRunes returns text without a UTF-8 sequence that its end cuts short.
func wholeRunes(text []byte) []byte {
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			return text[:i]
		}
	}
	return text
}
