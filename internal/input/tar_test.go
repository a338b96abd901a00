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
