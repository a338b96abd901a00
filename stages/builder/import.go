package builder

import (
	"context"
	"errors"
	"path/filepath"

	"github.com/gidx-pipe/gidx/internal/grammar/grammarfile"
)

// Import is the builder "import": it reads a grammar that exists already, and
// needs no text. It is a [Standalone].
type Import struct {
	// Path is the grammar's file. For a format of two files it is NAME, NAME.R
	// or NAME.C.
	Path string `option:"path,path" doc:"the grammar's file; NAME, NAME.R or NAME.C for a pair of files"`
	// Format is "navarro", "bigrepair" or "text". It has no default, because
	// the files of the first two cannot always be told apart.
	Format string `option:"format" doc:"navarro, bigrepair or text"`
}

// Validate checks the options, without looking at the files.
func (b Import) Validate() error {
	if b.Path == "" {
		return errors.New("the option path must name a grammar file")
	}
	return grammarfile.CheckFormat(b.Format)
}

// DocumentName implements [Standalone]. It is the file's name, without its
// directory and without .R or .C.
func (b Import) DocumentName() string { return filepath.Base(grammarfile.Base(b.Path, b.Format)) }

// Build implements [Builder].
func (b Import) Build(ctx context.Context, _ Documents) (*Grammar, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	return grammarfile.Read(ctx, b.Path, b.Format)
}
