package main

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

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
		sides = append(sides, side{p.who, func() error {
			usage, err := execute(ctx, nil, p.argv...)
			t.phase.add(what, p.who, usage.Elapsed.Seconds())
			return err
		}})
	}
	return t.queries.interleave(ctx, sides)
}

func (t *trial) measureExtractAll(ctx context.Context) error {
	processes := []process{{gidx, []string{t.binary, "extract", "--", t.file(variants[0].file)}}}
	digest := xxh3.New()
	if _, err := execute(ctx, digest, processes[0].argv...); err != nil {
		return err
	} else if digest.Sum64() != t.text.Digest {
		t.phase.disagreef("%s does not extract the input byte for byte", gidx)
	}
	if t.has(zstdTool) {
		processes = append(processes, process{zstdTool, []string{zstdTool, "-d", "-c", "-f", "--long=31", "--", t.packed()}})
		if _, err := execute(ctx, nil, processes[1].argv...); err != nil {
			return err
		}
	}
	return t.timeProcesses(ctx, extractAllSeconds, processes)
}

func (t *trial) measureOpenCount(ctx context.Context, withRIndex bool) error {
	set := t.typical()
	i, scannable := set.forScan()
	pattern := set.patterns[i]
	processes := []process{{gidx, []string{t.binary, "count", "--hex", "--", t.file(variants[0].file), hex.EncodeToString(pattern)}}}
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

// forScan returns the first pattern that rg counts as an index does: one that
// occurs, is printable and cannot overlap itself. Failing that it is the first.
func (s *patternSet) forScan() (int, bool) {
	for i, pattern := range s.patterns {
		unfit := s.expected[i].hits == 0 || slices.ContainsFunc(pattern, func(c byte) bool { return c < ' ' || c > '~' })
		for shift := 1; shift < len(pattern) && !unfit; shift++ {
			unfit = bytes.HasPrefix(pattern, pattern[shift:])
		}
		if !unfit {
			return i, true
		}
	}
	return 0, false
}
