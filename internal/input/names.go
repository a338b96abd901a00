package input

import (
	"path"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
)

const (
	namesID     = "id"     // the header's first word
	namesHeader = "header" // the whole header
	namesSource = "source" // STEM#ID
)

// recordName returns the name of a record of f, whose Name is still its id. A
// record without an id is named after its file.
func recordName(naming string, f *file, record document.Info) string {
	switch {
	case record.Name == "":
		return f.name
	case naming == namesHeader:
		return f.recordPrefix + strings.Trim(record.Header, " \t")
	case naming == namesSource:
		return f.recordPrefix + Stem(f.name) + "#" + record.Name
	}
	return f.recordPrefix + record.Name
}

// Stem returns the last element of a source without the suffixes of its
// compressor and its format. Other dots stay, since they may be all that tells
// two samples apart, as in GCF_01.1.fna and GCF_01.2.fna.
func Stem(source string) string {
	_, source, _ = document.CutCommit(source)
	name := fastx.TrimCompressor(path.Base(filepath.ToSlash(source)))
	suffix := path.Ext(name)
	if suffix == name || strings.IndexFunc(suffix, unicode.IsLetter) != 1 {
		return name
	}
	return strings.TrimSuffix(name, suffix)
}
