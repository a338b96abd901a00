package input

import (
	"encoding/json"
	"time"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// A Unit is a part of the input that can be read on its own: a file, a run of
// a FASTA file's records or a tar archive's members, a version of a file in git,
// or a pipe.
type Unit struct {
	// File is the absolute path of the file or repository, or "-".
	File string `json:"file"`
	// Name is what the user, and any plain document made of it, calls it.
	Name string `json:"name"`
	// Size and Modified are the whole file's, when it was listed.
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified,omitzero"`
	// Offset and Length are a run of records, unless Length is 0.
	Offset int64 `json:"offset,omitempty"`
	Length int64 `json:"length,omitempty"`
	// Tar says that the run is one of an archive's members instead.
	Tar bool `json:"tar,omitempty"`
	// Bgzip says that they are compressed blocks. The records begin Skip bytes
	// into their text, and end Tail bytes into that of the next block.
	Bgzip bool  `json:"bgzip,omitempty"`
	Skip  int64 `json:"skip,omitempty"`
	Tail  int64 `json:"tail,omitempty"`
	// Blob is the id of a git object.
	Blob string `json:"blob,omitempty"`
	// Pipe marks what can be read only once, and has no size.
	Pipe bool `json:"pipe,omitempty"`
	// Unreadable marks a file or directory that could not be opened when it was
	// listed with Config.KeepGoing. The stream lists it among its failures.
	Unreadable bool `json:"unreadable,omitempty"`
	// Sift says that Config.Include has yet to choose among the members,
	// should the file be an archive.
	Sift bool `json:"sift,omitempty"`
}

// Bytes returns how many raw bytes reading u consumes, or 0 for a pipe.
func (u Unit) Bytes() int64 {
	if u.Length > 0 {
		return u.Length
	}
	return u.Size
}

// jsonUnit is a Unit without its methods.
type jsonUnit Unit

// MarshalJSON escapes the paths, which JSON would damage unless they are UTF-8.
func (u Unit) MarshalJSON() ([]byte, error) {
	u.File, u.Name = safetext.Field(u.File), safetext.Field(u.Name)
	return json.Marshal(jsonUnit(u))
}

// UnmarshalJSON undoes MarshalJSON.
func (u *Unit) UnmarshalJSON(data []byte) error {
	err := json.Unmarshal(data, (*jsonUnit)(u))
	u.File, u.Name = safetext.ParseField(u.File), safetext.ParseField(u.Name)
	return err
}
