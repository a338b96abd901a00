package input

import (
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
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
		return f.recordPrefix + document.Stem(f.name) + "#" + record.Name
	}
	return f.recordPrefix + record.Name
}
