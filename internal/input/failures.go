package input

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/input/source"
)

// NamedAsPacked reports whether a name ends like that of a compressed file or an archive.
func NamedAsPacked(name string) bool {
	suffix := strings.ToLower(path.Ext(name))
	return document.IsCompressorSuffix(suffix) || slices.Contains([]string{".br", ".zip", ".tar", ".tgz", ".txz", ".tbz2"}, suffix)
}

// fail deals with an error in the innermost open file. It returns the error with
// its place and the ways out, or nil if reading is to go on without the rest of
// that file.
func (s *Stream) fail(err error) error {
	if s.ctx.Err() != nil {
		return s.ctx.Err()
	}
	f := s.top()
	if s.config.KeepGoing {
		// A member that is cut short by its archive fails the archive in the same
		// way, which is listed once.
		if f.memberFailure != err.Error() {
			s.noteFailure(fmt.Errorf("%s: %w", f.place, err))
		}
		if len(s.open) > 1 {
			s.open[len(s.open)-2].memberFailure = err.Error()
		}
		f.failed = true
		return nil
	}
	data, undecodable := errors.AsType[*source.DataError](err)
	damaged := undecodable && data.Limit() == ""
	advice := ""
	if damaged {
		advice = "; --exclude leaves a file out, and --keep-going keeps what can be read of it"
	}
	// Without such a name, the file may only happen to begin like packed data.
	if damaged && !NamedAsPacked(f.name) || errors.Is(err, source.ErrTooDeep) {
		advice += `; to index files as they are, set input.format to "raw", or for an archive's members to "tar" or "zip"`
	}
	return fmt.Errorf("%s: %w%s", f.place, err, advice)
}

func (s *Stream) noteFailure(err error) {
	s.failures = append(s.failures, err)
	s.notes.log.Warn("a file could not be read to its end; what came before the error is kept", "error", err)
}

// Failures returns an error for each file that Config.KeepGoing passed over, in
// whole or in part. It is complete once Next has returned io.EOF.
func (s *Stream) Failures() []error { return s.failures }
