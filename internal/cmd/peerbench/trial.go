package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

// A trial measures one collection.
type trial struct {
	options
	*collection
	binary string
	log    hclog.Logger
	text   unpacked
	phase  *phase // the one under way
}

// measure saves the result after the builds too, since they take longest.
func (t *trial) measure(ctx context.Context) (err error) {
	r := &result{Name: t.name, Typical: t.typical().length}
	for _, set := range t.sets {
		r.Lengths = append(r.Lengths, set.length)
	}
	var saved *result
	if t.queriesOnly {
		if saved, err = t.load(); err != nil {
			return fmt.Errorf("--queries-only needs the result of a full run: %w", err)
		}
	}
	t.log.Info("unpacking")
	if t.text, err = t.unpack(ctx); err != nil {
		return err
	}
	r.Documents, r.TextBytes = t.text.documents, t.text.bytes
	switch {
	case saved == nil:
		if r.Builds, err = t.measureBuilds(ctx); err == nil {
			err = t.save(r)
		}
	case saved.TextBytes != r.TextBytes || saved.Documents != r.Documents:
		err = errors.New("the collection has changed since its builds were measured; leave out --queries-only")
	default:
		r.Builds, err = saved.Builds, t.rebuildOurs(ctx)
	}
	if err != nil {
		return err
	}
	if r.Queries, err = t.measureQueries(ctx); err != nil {
		return err
	}
	return t.save(r)
}

func (t *trial) measureBuilds(ctx context.Context) (*phase, error) {
	for _, stale := range []string{resultFile, rIndexFile, suffixArrayFile} {
		if err := os.Remove(t.file(stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	t.phase = newPhase("Runs of each build: " + t.builds.String())
	sides := []side{t.buildSide(gidx, func() (meter.Usage, error) { return t.build(ctx, variants[0]) })}
	if t.has("ri-build") {
		sides = append(sides, t.buildSide(rIndex, func() (meter.Usage, error) { return t.buildRIndex(ctx) }))
	}
	if t.suffixArrayFits() {
		sides = append(sides, t.buildSide(suffixArray, func() (meter.Usage, error) { return t.buildSuffixArray(ctx) }))
	}
	if err := t.builds.interleave(ctx, sides); err != nil {
		return nil, err
	}
	sides = nil
	for _, v := range variants[1:] { // whose builds have no target
		sides = append(sides, t.buildSide(v.who, func() (meter.Usage, error) { return t.build(ctx, v) }))
	}
	return t.phase, schedule{least: 1}.interleave(ctx, sides)
}

func (t *trial) buildSide(who string, build func() (meter.Usage, error)) side {
	return side{who, func() error {
		t.log.Info("building", "index", who)
		usage, err := build()
		if t.phase.add(buildSeconds, who, usage.Elapsed.Seconds()); usage.PeakBytes > 0 {
			t.phase.add(peakBytes, who, float64(usage.PeakBytes))
		}
		return err
	}}
}

// rebuildOurs makes our indexes those of the code as it is now.
func (t *trial) rebuildOurs(ctx context.Context) error {
	for _, v := range variants {
		t.log.Info("building, untimed", "index", v.who)
		if _, err := t.build(ctx, v); err != nil {
			return err
		}
	}
	return nil
}

// has reports whether a peer's program is on PATH, and notes it if not.
func (t *trial) has(program string) bool {
	_, err := exec.LookPath(program)
	if err != nil {
		t.leaveOut(program + " is not on PATH")
	}
	return err == nil
}

func (t *trial) leaveOut(reason string) {
	t.log.Warn(reason)
	t.phase.LeftOut = append(t.phase.LeftOut, reason)
}

// execute runs a program. A nil out is the null device.
func execute(ctx context.Context, out io.Writer, argv ...string) (meter.Usage, error) {
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Stdout = out
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // and then it is killed
	usage, err := meter.Run(cmd)
	if err != nil {
		err = fmt.Errorf("%s: %w", filepath.Base(argv[0]), err)
	}
	return usage, err
}

// output runs a program and returns what it printed.
func output(ctx context.Context, argv ...string) (string, meter.Usage, error) {
	var out strings.Builder
	usage, err := execute(ctx, &out, argv...)
	return out.String(), usage, err
}

func micros(d time.Duration) float64 { return float64(d.Nanoseconds()) / 1e3 }
