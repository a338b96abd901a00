package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

// A peer's index stays in the work directory from run to run. Beside it, in
// NAME.kept, is a record that is written only when the index is complete.
const keptSuffix = ".kept"

// A keptBuild says when a peer's index was built, and what that took.
type keptBuild struct {
	meter.Usage
	Date string
}

// A peerBuilder writes a peer's index into the collection's work directory.
type peerBuilder func(context.Context) (meter.Usage, error)

// keep builds the peer's index of that name unless an earlier run has, and
// returns what the build took. It runs once, with huge pages.
func (t *trial) keep(ctx context.Context, name string, build peerBuilder) (meter.Usage, error) {
	if earlier, ok := t.kept(name); ok {
		return earlier.Usage, nil
	}
	var usage meter.Usage
	err := t.inWay(hugePages, func() (err error) {
		usage, err = t.rebuild(ctx, name, build)
		return err
	})
	return usage, err
}

func (t *trial) kept(name string) (earlier keptBuild, ok bool) {
	err := readJSON(t.file(name+keptSuffix), &earlier)
	return earlier, err == nil
}

func (t *trial) rebuild(ctx context.Context, name string, build peerBuilder) (meter.Usage, error) {
	t.log.Info("building", "index", name)
	record := t.file(name + keptSuffix)
	if err := os.Remove(record); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return meter.Usage{}, err
	}
	usage, err := build(ctx)
	if err != nil {
		return usage, err
	}
	return usage, writeJSON(record, keptBuild{usage, time.Now().Format(time.DateOnly)})
}

func readJSON(path string, value any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, value); err != nil {
		return fmt.Errorf("%s: %w; delete it and measure again", path, err)
	}
	return nil
}

func writeJSON(path string, value any) error {
	text, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		return err
	}
	return replaceFile(path, string(text)+"\n")
}

func replaceFile(path, text string) error {
	if err := os.WriteFile(path+".new", []byte(text), 0o666); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
