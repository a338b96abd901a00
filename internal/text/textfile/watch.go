package textfile

import (
	"bytes"
	"io"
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
