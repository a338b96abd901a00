package regex

import (
	"errors"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/match"
)

// windowOn returns a window on a text, and where it counts the bytes read. Reads
// fail once sound bytes have been read.
func windowOn(t *testing.T, text string, sound int) (*Window, *int) {
	read := new(int)
	return &Window{ctx: t.Context(), document: &Document{Kind: match.Plain, Length: int64(len(text)), Extract: func(dst []byte, offset int64) error {
		*read += copy(dst, text[offset:])
		if *read > sound {
			return errors.New("damaged")
		}
		return nil
	}}}, read
}

func TestAWindowReadsOnlyAroundALine(t *testing.T) {
	hay := strings.Repeat("hay\n", 100000)
	w, read := windowOn(t, hay+"a needle\n"+hay, 1<<30)
	at := int64(len(hay))
	if start, end := w.LineStart(at+3), w.LineEnd(at+3); start != at || end != at+8 || *read > 2*minReach {
		t.Errorf("read %d bytes to find %d and %d", *read, start, end)
	}
}

func TestAWindowDoesNotGrowWithALine(t *testing.T) {
	line := strings.Repeat("x", 50*maxReach)
	w, _ := windowOn(t, "\n"+line+"\n", 1<<30)
	middle := int64(len(line) / 2)
	if start, end := w.LineStart(middle), w.LineEnd(middle); start != 1 || end != int64(len(line)+1) || cap(w.buf) > 4*maxReach {
		t.Errorf("held %d bytes to find %d and %d", cap(w.buf), start, end)
	}
}

func TestAWindowStopsReadingAtAnError(t *testing.T) {
	w, read := windowOn(t, strings.Repeat("x", 50*maxReach), 1000)
	w.LineEnd(0)
	if w.Err() == nil || *read > 4000 {
		t.Errorf("read %d bytes, with %v", *read, w.Err())
	}
}
