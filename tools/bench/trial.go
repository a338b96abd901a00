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
	binary string // gidx-pipe, compiled from the checkout
	log    hclog.Logger
	text   unpacked
	built  map[string]bool // the files of ours that this run has built
	phase  *phase          // that of the part under way
}

// measure runs the parts, and saves the result after each. The other parts
// keep their saved figures.
func (t *trial) measure(ctx context.Context, chosen []*part) (err error) {
	t.text, err = t.unpack(ctx)
	if err != nil {
		return err
	}
	r, err := t.load()
	if errors.Is(err, fs.ErrNotExist) {
		r = &result{Name: t.name, Phases: map[string]*phase{}}
	} else if err != nil {
		return err
	}
	r.Documents, r.TextBytes, r.Typical, r.Lengths = t.text.Documents, t.text.Bytes, t.typical().length, nil
	for _, set := range t.sets {
		r.Lengths = append(r.Lengths, set.length)
	}
	for _, p := range chosen {
		t.log.Info("measuring", "part", p.name)
		t.phase = newPhase("Runs of each query measurement: " + t.queries.String())
		if err := p.measure(t, ctx); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		r.Phases[p.name] = t.phase
		if err := writeJSON(t.file(resultFile), r); err != nil {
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
	t.phase.notef("Left out: %s", reason)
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
