package main

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/zeebo/xxh3"
)

// A process is a whole command to time.
type process struct {
	who  string
	argv []string
}

// timeProcesses sends their output to the null device. Each has run once before.
func (t *trial) timeProcesses(ctx context.Context, what string, processes []process) error {
	var sides []side
	for _, p := range processes {
		sides = append(sides, t.timed(ctx, what, p.who, p.argv...))
	}
	return t.interleave(ctx, t.queries, sides)
}

// timed returns the side that records the time and the memory of a process. That may find nothing.
func (t *trial) timed(ctx context.Context, what, who string, argv ...string) side {
	return t.timedForEach(ctx, what, who, 1, argv)
}

// timedForEach divides the time by the number of things that the process searches for.
func (t *trial) timedForEach(ctx context.Context, what, who string, number int, argv []string) side {
	argv = slices.Clone(argv)
	return side{who, func() error {
		usage, err := searchProcess(ctx, nil, argv)
		t.phase.add(what, who, usage.Elapsed.Seconds()/float64(number))
		t.phase.add(what+peakSuffix, who, float64(usage.PeakBytes))
		return err
	}}
}

// pipe times two processes that run at once, as they do in a shell.
func pipe(ctx context.Context, from, into []string) (time.Duration, error) {
	reading, writing, err := os.Pipe()
	if err != nil {
		return 0, err
	}
	first, second := exec.CommandContext(ctx, from[0], from[1:]...), exec.CommandContext(ctx, into[0], into[1:]...)
	first.Stdout, second.Stdin = writing, reading
	start := time.Now()
	err = errors.Join(first.Start(), second.Start(), reading.Close(), writing.Close())
	err = errors.Join(err, first.Wait(), unlessNoMatch(second.Wait()))
	return time.Since(start), err
}

// measureExtractAll checks and times the extraction of a whole index.
func (t *trial) measureExtractAll(ctx context.Context, what string, v variant) error {
	argv, digest := []string{t.binary, "extract", "--", t.file(v.file)}, xxh3.New()
	if _, err := execute(ctx, digest, argv...); err != nil {
		return err
	} else if digest.Sum64() != t.text.Digest {
		t.phase.disagreef("%s does not extract the input byte for byte", v.who)
	}
	return t.interleave(ctx, t.queries, append(t.zstdSide(ctx, what, zstdTool), t.timed(ctx, what, v.who, argv...)))
}

func (t *trial) measureOpenCount(ctx context.Context, withRIndex bool) error {
	set := t.typical()
	i, scannable := set.forScan()
	pattern := set.patterns[i]
	processes := []process{{gidx, []string{t.binary, "count", "--forward", "--hex", "--", t.file(variants[0].file), hex.EncodeToString(pattern)}}}
	if withRIndex {
		if err := t.writePatterns([][]byte{pattern}, 1); err != nil {
			return err
		}
		processes = append(processes, process{rIndex, []string{"ri-count", t.file(rIndexFile), t.file(patternFile)}})
	}
	if !scannable {
		t.leaveOut("no pattern is one that rg can count")
	} else if t.has(rgTool) {
		processes = append(processes, process{rgTool, []string{rgTool, "--no-config", "-F", "-a", "--count-matches", "-e", string(pattern), "--", t.file(flatFile)}})
	}
	for _, p := range processes {
		said, _, err := output(ctx, p.argv...)
		if err != nil {
			return err
		}
		got, want := int64(0), set.expected[i].hits
		if p.who == rIndex {
			_, got, err = parseRIndex(said)
			want += set.crossing[i]
		} else {
			_, err = fmt.Sscan(said[strings.LastIndexByte(said, '\t')+1:], &got)
		}
		if err != nil {
			return fmt.Errorf("%s printed no count: %w", p.who, err)
		} else if got != want {
			t.phase.disagreef("a process of %s counts pattern %d of m%d %d times, not %d", p.who, i+1, set.length, got, want)
		}
	}
	return t.timeProcesses(ctx, openCountSeconds, processes)
}

// suitsScan reports whether rg counts a pattern as an index does: it occurs, is printable and
// cannot overlap itself.
func (s *patternSet) suitsScan(i int) bool {
	pattern := s.patterns[i]
	unfit := s.expected[i].hits == 0 || slices.ContainsFunc(pattern, func(c byte) bool { return c < ' ' || c > '~' })
	for shift := 1; shift < len(pattern) && !unfit; shift++ {
		unfit = bytes.HasPrefix(pattern, pattern[shift:])
	}
	return !unfit
}

// forScan returns the first pattern that suits a scan, or failing that the first of all.
func (s *patternSet) forScan() (int, bool) {
	for i := range s.patterns {
		if s.suitsScan(i) {
			return i, true
		}
	}
	return 0, false
}
