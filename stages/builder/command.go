package builder

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/internal/grammar/chunk"
	"github.com/gidx-pipe/gidx/internal/grammar/grammarfile"
	"github.com/gidx-pipe/gidx/stages"
)

// Command is the builder "command": it writes the documents end to end to a
// temporary file, runs an outside compressor on it, and imports the result. Like
// any builder's, that grammar is checked against the input by the pipeline.
type Command struct {
	// Command is the program and its arguments; no shell reads them. In an
	// argument, {input} stands for the text's file, which is otherwise given on
	// standard input, and {output} for the grammar's name. Without {output}, a
	// pair of files is expected at {input}.R and {input}.C, and the text format
	// on standard output.
	Command []string `option:"command" doc:"the compressor and its arguments, with {input} and {output} for its files"`
	// Format is that of the compressor's grammar, as in [Import].
	Format string `option:"format" doc:"navarro, bigrepair or text"`
}

// Validate checks the options, and that the program exists.
func (b Command) Validate() error {
	if len(b.Command) == 0 {
		return errors.New("the option command must list a program and its arguments")
	}
	if _, err := exec.LookPath(b.Command[0]); err != nil {
		return err
	}
	return grammarfile.CheckFormat(b.Format)
}

// Build implements [Builder].
func (b Command) Build(ctx context.Context, docs Documents) (g *Grammar, err error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "gidx-command-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	text, err := os.Create(filepath.Join(dir, "text"))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, text.Close()) }()
	if size, err := spool(ctx, text, docs); err != nil || size == 0 {
		return new(Grammar), err // compressors tend to fail on an empty file
	}
	var printed lastOutput
	path, err := b.run(ctx, text, &printed)
	if err == nil {
		// Some drivers exit with status 0 after a step has failed.
		if g, err = (Import{Path: path, Format: b.Format}).Build(ctx, nil); err != nil {
			err = fmt.Errorf("it ended without error, but left no grammar that can be read: %w", err)
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && len(printed) > 0:
		return nil, fmt.Errorf("%q: %w; its output ended with %q", b.Command[0], err, strings.TrimSpace(string(printed)))
	case err != nil:
		return nil, fmt.Errorf("%q: %w", b.Command[0], err)
	}
	return g, nil
}

// spool writes the documents to file, and rewinds it.
func spool(ctx context.Context, file *os.File, docs Documents) (size int64, err error) {
	env := stages.EnvOf(ctx)
	err = chunk.Read(ctx, docs, 256<<10, env.Threads, func(b *chunk.Block) error {
		n, err := file.Write(b.Text)
		size += int64(n)
		env.Progress(size, 0)
		return err
	})
	if err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	return size, err
}

// run runs the compressor on text, and returns the name of its grammar.
func (b Command) run(ctx context.Context, text *os.File, printed io.Writer) (path string, err error) {
	path = filepath.Join(filepath.Dir(text.Name()), "grammar")
	fill, args := strings.NewReplacer("{input}", text.Name(), "{output}", path), slices.Clone(b.Command[1:])
	for i := range args {
		args[i] = fill.Replace(args[i])
	}
	mentions := func(field string) bool {
		return slices.ContainsFunc(b.Command[1:], func(arg string) bool { return strings.Contains(arg, field) })
	}
	cmd := exec.CommandContext(ctx, b.Command[0], args...)
	cmd.Stdout, cmd.Stderr = printed, printed
	cmd.WaitDelay = 200 * time.Millisecond // for a child of its own that holds the pipes
	if !mentions("{input}") {
		cmd.Stdin = text
	}
	switch {
	case mentions("{output}"):
		return path, cmd.Run()
	case b.Format != grammarfile.Text:
		return text.Name(), cmd.Run()
	}
	out, err := os.Create(path)
	if err != nil {
		return "", err
	}
	cmd.Stdout = out
	return path, errors.Join(cmd.Run(), out.Close())
}

// lastOutput keeps the end of what is written to it.
type lastOutput []byte

func (o *lastOutput) Write(p []byte) (int, error) {
	const kept = 600
	*o = append(*o, p...)
	*o = slices.Delete(*o, 0, max(0, len(*o)-kept))
	return len(p), nil
}
