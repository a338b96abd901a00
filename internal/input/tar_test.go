package input

import (
	"archive/tar"
	"bytes"
	"io"
	"testing"
)

func TestGNULabelsAndBackupDirectoriesAreNoFiles(t *testing.T) {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, h := range []tar.Header{{Name: "Monday", Typeflag: 'V'}, {Name: "d/", Typeflag: 'D', Size: 4}, {Name: "d/a", Size: 4}} {
		h.Format = tar.FormatGNU
		check(t, w.WriteHeader(&h))
		_, err := io.WriteString(w, "text"[:h.Size])
		check(t, err)
	}
	check(t, w.Close())
	readBoth(t, out.String(), Config{}).expect(t, "d/a=text|")
}

func TestATarWithNoEndMarker(t *testing.T) {
	archive := tarred(t, "a", "one", "l", "=>a", "b", "two")
	for _, missing := range []int{tarBlock, 2 * tarBlock, 3*tarBlock - len("two")} {
		cut := archive[:len(archive)-missing]
		readBoth(t, gzipped(t, cut), Config{}).expect(t, "a=one|l=one|b=two|", "no end marker")
		readBoth(t, cut, Config{}).expectError(t, "truncated", "no end marker", "--keep-going")
	}
	readBoth(t, gzipped(t, archive[:tarBlock+2]), Config{}).expectError(t, "truncated")
}
