package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
)

// A Stream is a sequence of documents, as a builder reads them. Only Progress
// and Estimate may be called while another method runs. After an error, every
// call returns it.
type Stream struct {
	ctx     context.Context
	config  Config
	notes   *notes
	units   *unitReader
	history *history.History

	// open holds the archives being read, outermost first, and then the file
	// that the current document comes from.
	open []*file
	// body is the current document, and records is set if it is a sequence.
	body    io.Reader
	records *fastx.Reader
	info    document.Info
	err     error

	// documents counts those so far, and files lists those that have been read.
	documents int
	files     []document.File

	failures []error
	packed   *packedVersion // the version that is being read, if it is one

	// census is that of the current record, and likeness that of its file.
	census   document.Census
	likeness document.Likeness
	// These count the files of sequences, those whose records are samples, and those records.
	sequenceFiles, recordFiles, recordSamples int

	done atomic.Int64
}

// Open lists the input, so that a missing one fails now, and returns its
// documents. Reading ends with an error once ctx is done.
func Open(ctx context.Context, c Config) (*Stream, error) {
	units, commits, err := List(ctx, c)
	if err != nil {
		return nil, err
	}
	allowed, err := resolveRoots(c.roots)
	if err != nil {
		return nil, err
	}
	s := &Stream{ctx: ctx, config: c, notes: newNotes(hclog.FromContext(ctx)), history: commits}
	s.units = &unitReader{ctx: ctx, config: c, roots: allowed, all: units, done: &s.done}
	for _, u := range units {
		s.units.total += u.Bytes()
	}
	if slices.ContainsFunc(units, func(u Unit) bool { return u.Pipe }) {
		s.units.total = 0
	}
	return s, nil
}

// History returns the commits of the versions from git, or nil.
func (s *Stream) History() *history.History { return s.history }

// Files describes the files, folders and links, once Next has returned io.EOF.
func (s *Stream) Files() []document.File { return s.files }

// Units returns what the stream reads.
func (s *Stream) Units() []Unit { return s.units.all }

// Next moves to the next document, and returns io.EOF after the last.
func (s *Stream) Next() error {
	if s.body != nil && s.err == nil {
		_, _ = io.Copy(io.Discard, s) // Read keeps the error
	}
	if s.err != nil {
		return s.err
	}
	if s.err = s.advance(); s.err == nil && len(s.info.Name) > maxName {
		s.err = fmt.Errorf("the name %.60q... has %d bytes; the limit is %d", s.info.Name, len(s.info.Name), maxName)
	}
	switch {
	case s.err == nil:
		if s.inGit() { // all versions of a file have its path as their source
			_, s.info.Source, _ = document.CutCommit(s.info.Source)
		} else if len(s.open) > 1 {
			s.info.Archive = s.open[0].name
		}
		s.documents++
	case errors.Is(s.err, io.EOF):
		s.notes.summarise()
		s.tellSamples()
	}
	return s.err
}

// advance opens and closes files until one gives a document.
func (s *Stream) advance() error {
	for s.body = nil; s.body == nil; {
		var next *file
		err := s.ctx.Err()
		switch top := s.top(); {
		case err != nil:
			return err
		case top == nil:
			next, err = s.units.next()
			if err != nil && s.config.KeepGoing && s.units.skip() {
				s.noteFailure(err)
				continue
			} else if err != nil {
				return err
			}
		case top.failed:
			err = io.EOF
		case top.members != nil:
			next, err = s.nextMember(top)
		case s.records != nil:
			err = s.nextRecord(top)
		default:
			err = io.EOF
		}
		if next != nil {
			s.open = append(s.open, next)
			err = s.enter(next)
		} else if errors.Is(err, io.EOF) {
			if f := s.top(); f.hasher != nil {
				s.end(f)
			}
			if s.pop(); len(s.open) == 0 && s.packed != nil {
				s.packed.record.Documents = s.documents - s.packed.record.First
				s.files, s.packed = append(s.files, s.packed.record), nil
			}
			continue
		}
		if err != nil {
			if err := s.fail(err); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Stream) top() *file {
	if len(s.open) == 0 {
		return nil
	}
	return s.open[len(s.open)-1]
}

func (s *Stream) pop() {
	s.top().Close()
	s.open, s.records = s.open[:len(s.open)-1], nil
}

// Read reads the current document, and returns io.EOF at its end.
func (s *Stream) Read(p []byte) (int, error) {
	if s.err != nil {
		return 0, s.err
	}
	if s.body == nil {
		return 0, io.EOF
	}
	n, err := s.body.Read(p)
	if s.info.Length += int64(n); s.records != nil {
		s.weigh(p[:n])
	}
	if err != nil && !errors.Is(err, io.EOF) {
		if s.err = s.fail(err); s.err != nil {
			return n, s.err
		}
		err = io.EOF // the document ends where its file failed
	}
	if err != nil {
		if s.records != nil {
			s.endRecord(s.top())
		} else if s.info.Residue, s.err = s.top().recorder.End(&s.info); s.err != nil {
			return n, s.err
		}
		if s.body = nil; s.packed != nil {
			if s.info.Residue, s.err = s.packed.residueOf(s.documents-1, &s.info, s.config.spoolDir()); s.err != nil {
				return n, s.err
			}
		}
	}
	return n, err
}

// Info describes the current document, except for its CRC. Name, Source, Archive,
// Header and Sequence are set by Next, and the rest once Read has returned io.EOF.
func (s *Stream) Info() document.Info { return s.info }

// Progress returns how many raw bytes have been consumed, and of how many. The
// total is 0 if it is unknown.
func (s *Stream) Progress() (done, total int64) {
	done, total = s.done.Load(), s.units.total
	if total > 0 {
		done = min(done, total) // a file may have grown
	}
	return done, total
}

// Close releases the files and ends any git process.
func (s *Stream) Close() error {
	for len(s.open) > 0 {
		s.pop()
	}
	s.units.close()
	if s.err == nil {
		s.err = errors.New("the input is closed")
	}
	return nil
}
