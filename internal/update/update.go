// Package update compares new input with an index, and decides which documents
// to add and which old ones give way to them.
//
// Whether a file was renamed or copied depends on the files that come after it,
// so nothing is decided before all the input has been read. Until then a document
// whose text the index has is a reference to that text, and any other waits in a
// temporary file. Lengths and checksums only propose; bytes decide.
package update

import (
	"context"
	"io"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages/query"
)

// An Update takes the input through Write and EndDocument. Then
// [Update.SkipKnown] or [Update.ReplaceSources] decides, and [Update.Added] gives
// the documents to index. It must be closed.
type Update struct {
	ctx     context.Context
	file    *indexfile.File
	index   *query.Index
	sources *sources

	stored   []stored // by document number
	byText   map[textKey][]int
	byName   map[nameKey][]int
	arrivals []arrival
	warned   map[string]bool // by message

	spool   spool
	start   int64  // of the current document in the spool
	crc     uint32 // of that document so far
	buffers [2][]byte
}

// A stored document is one of the index. Its Info lacks the case.
type stored struct {
	document.Info
	// claimed says that the input has the document, as it is or grown, and dropped
	// that an added document takes its place.
	claimed, dropped bool
}

// An arrival is a document of the input.
type arrival struct {
	document.Info
	text text
	// skipped says that the index has the document, and grown that it has its start.
	skipped, grown bool
}

// A textKey is the same for equal texts, and seldom for others.
type textKey struct {
	length   int64
	crc      uint32
	sequence bool
}

type nameKey struct {
	name string
	textKey
}

func textKeyOf(info *document.Info) textKey { return textKey{info.Length, info.CRC, info.Sequence} }

// Options say where an Update finds and keeps files.
type Options struct {
	// Base is the directory that relative sources start from.
	Base string
	// Home is the index's directory. It takes the temporary file, and is searched for
	// the relative sources that Base lacks.
	Home string
}

// New starts an update of an index, which is given both as a container and to read.
func New(ctx context.Context, file *indexfile.File, index *query.Index, options Options) (*Update, error) {
	u := &Update{
		ctx: ctx, file: file, index: index, sources: newSources(options.Base, options.Home), spool: spool{dir: options.Home},
		stored: make([]stored, file.Documents), byText: map[textKey][]int{}, byName: map[nameKey][]int{},
		warned: map[string]bool{},
	}
	return u, file.EachDocument(ctx, func(number int, info *document.Info) {
		u.stored[number].Info = *info
		if !isVersion(info) {
			text, name := textKeyOf(info), u.nameKeyOf(info)
			u.byText[text], u.byName[name] = append(u.byText[text], number), append(u.byName[name], number)
		}
	})
}

// isVersion reports whether a document comes from git. Two versions with the same
// text are different documents, so only git's ids can tell which are new.
func isVersion(info *document.Info) bool {
	_, _, ok := document.CutCommit(info.Name)
	return ok
}

// nameKeyOf counts the spellings of a file's path as one name, with or without a
// compressor's suffix.
func (u *Update) nameKeyOf(info *document.Info) nameKey {
	if isFile(info) {
		return nameKey{u.sources.unpacked(info.Name), textKeyOf(info)}
	}
	return nameKey{info.Name, textKeyOf(info)}
}

// Write takes more text of the current document.
func (u *Update) Write(p []byte) (int, error) {
	u.crc = document.UpdateCRC(u.crc, p)
	return u.spool.Write(p)
}

// EndDocument describes the document whose text was written, but for its CRC.
func (u *Update) EndDocument(info document.Info) error {
	info.CRC, u.crc = u.crc, 0
	a := arrival{Info: info, text: text{document: spooled, offset: u.start}}
	twins := u.byName[u.nameKeyOf(&info)]
	if len(twins) == 0 {
		twins = u.byText[textKeyOf(&info)]
	}
	if len(twins) > 0 {
		twin := text{document: twins[0]}
		equal, err := u.equal(a.text, twin, info.Length)
		if err != nil {
			return err
		}
		if equal {
			a.text = twin
			u.spool.truncate(u.start)
		}
	}
	u.start = u.spool.size()
	u.sources.read(sourceOf(&info))
	u.sources.read(fileOf(&info))
	u.arrivals = append(u.arrivals, a)
	return nil
}

// warnOnce gives a warning unless it has been given before.
func (u *Update) warnOnce(message string, args ...any) {
	if !u.warned[message] {
		u.warned[message] = true
		hclog.FromContext(u.ctx).Warn(message, args...)
	}
}

// Close removes the temporary file.
func (u *Update) Close() { u.spool.close() }

// A Summary lists what an update does to each document, by name.
type Summary struct {
	// Added and Skipped are documents of the input, and Replaced those of the index.
	Added, Skipped, Replaced []string
	// Dropped has a mark for each document of the index that is replaced.
	Dropped []bool
}

// Summary returns what was decided.
func (u *Update) Summary() Summary {
	s := Summary{Dropped: make([]bool, len(u.stored))}
	for i := range u.arrivals {
		if a := &u.arrivals[i]; a.skipped {
			s.Skipped = append(s.Skipped, a.Name)
		} else {
			s.Added = append(s.Added, a.Name)
		}
	}
	for number := range u.stored {
		if old := &u.stored[number]; old.dropped {
			s.Replaced, s.Dropped[number] = append(s.Replaced, old.Name), true
		}
	}
	return s
}

// Added is a stream of the documents that are not skipped, as a builder reads them.
type Added struct {
	update      *Update
	left        []arrival
	current     *arrival
	offset      int64 // in the current document
	done, total int64
}

// Added returns the documents to index, in the order of the input.
func (u *Update) Added() *Added {
	d := &Added{update: u, left: u.arrivals}
	for i := range u.arrivals {
		if !u.arrivals[i].skipped {
			d.total += u.arrivals[i].Length
		}
	}
	return d
}

// Next moves to the next document, and returns io.EOF after the last.
func (d *Added) Next() error {
	for len(d.left) > 0 {
		d.current, d.left, d.offset = &d.left[0], d.left[1:], 0
		if !d.current.skipped {
			return nil
		}
	}
	return io.EOF
}

// Read reads the current document, and returns io.EOF at its end.
func (d *Added) Read(p []byte) (int, error) {
	if d.offset == d.current.Length {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), d.current.Length-d.offset)]
	if err := d.update.readAt(p, d.current.text, d.offset); err != nil {
		return 0, err
	}
	d.offset += int64(len(p))
	d.done += int64(len(p))
	return len(p), nil
}

// Info describes the current document.
func (d *Added) Info() document.Info { return d.current.Info }

// Progress returns how many bytes were read, and of how many.
func (d *Added) Progress() (done, total int64) { return d.done, d.total }

// Estimate returns the length of the text.
func (d *Added) Estimate() int64 { return d.total }

// Close does nothing: the Update owns the temporary file.
func (d *Added) Close() error { return nil }
