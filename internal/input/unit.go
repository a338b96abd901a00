package input

import (
	"encoding/json"
	"io"
	"io/fs"
	"time"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// A Unit is a part of the input that can be read on its own: a file, a run of
// a FASTA file's records or a tar archive's members, a version of a file in git,
// a pipe, a folder or a symbolic link.
type Unit struct {
	// File is the absolute path of the file or repository, or "-".
	File string `json:"file"`
	// Name is what the user, and any plain document made of it, calls it.
	Name string `json:"name"`
	// Size and Modified are the whole file's, when it was listed.
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified,omitzero"`
	// Mode is its type and its permissions, if they are known, and Link a link's target.
	Mode fs.FileMode `json:"mode,omitempty"`
	Link string      `json:"link,omitempty"`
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

	// Held, if set, takes the place of the file. With Raw it is one document, exactly as
	// it is, and Source is that document's.
	Held   *io.SectionReader `json:"-"`
	Raw    bool              `json:"-"`
	Source string            `json:"-"`
}

// Bytes returns how many raw bytes reading u consumes, or 0 for a pipe.
func (u Unit) Bytes() int64 {
	if u.Length > 0 {
		return u.Length
	}
	return u.Size
}

// onDisk reports whether u is read from a regular file.
func (u Unit) onDisk() bool {
	return u.Mode.IsRegular() && u.Blob == "" && !u.Pipe && !u.Unreadable && u.Held == nil
}

// jsonUnit is a Unit without its methods.
type jsonUnit Unit

// MarshalJSON escapes the paths, which JSON would damage unless they are UTF-8.
func (u Unit) MarshalJSON() ([]byte, error) {
	u.File, u.Name, u.Link = safetext.Field(u.File), safetext.Field(u.Name), safetext.Field(u.Link)
	return json.Marshal(jsonUnit(u))
}

// UnmarshalJSON undoes MarshalJSON.
func (u *Unit) UnmarshalJSON(data []byte) error {
	err := json.Unmarshal(data, (*jsonUnit)(u))
	u.File, u.Name, u.Link = safetext.ParseField(u.File), safetext.ParseField(u.Name), safetext.ParseField(u.Link)
	return err
}
