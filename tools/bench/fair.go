package main

// gidx asks for huge pages, and a long window makes zstd touch more memory. Where a first touch is
// slow, both would flatter gidx. So each peer runs in several ways, and its best median counts.

import (
	"context"
	"os"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

// wayMark stands between a peer's name and the way in which it ran.
const wayMark = " ~ "

const (
	hugePages   = "huge pages"
	shortWindow = "short window"
	shortFile   = "short-window.zst"
)

var (
	readersOfZstd = []string{zstdTool, zstdRg, tarTool}
	otherPeers    = []string{rIndex, moveR, moveRRLZSA, rgTool, gitTool, bowtieTool, ropebwtTool, megablast, primersearch}
)

// interleave runs the sides of a measurement, and those of peers in each way.
func (t *trial) interleave(ctx context.Context, s schedule, sides []side) error {
	var all []side
	for _, one := range sides {
		ways := []string{""}
		if slices.Contains(otherPeers, one.who) {
			ways = append(ways, hugePages)
		} else if slices.Contains(readersOfZstd, one.who) {
			if _, err := t.keep(ctx, shortFile, t.packShort); err != nil {
				return err
			}
			ways = append(ways, hugePages, shortWindow, shortWindow+", "+hugePages)
		}
		for _, way := range ways {
			all = append(all, side{one.who, func() error { return t.inWay(way, one.run) }})
		}
	}
	return s.interleave(ctx, all)
}

func (t *trial) inWay(way string, run func() error) error {
	t.phase.way = way
	defer func() { t.phase.way = "" }()
	if !strings.Contains(way, hugePages) {
		return run()
	}
	if err := os.Setenv("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1"); err != nil {
		return err
	}
	defer func() { _ = os.Unsetenv("GLIBC_TUNABLES") }() // it could be set
	return run()
}

// packShort compresses the collection at level 19, whose window is 8 MiB.
func (t *trial) packShort(ctx context.Context) (meter.Usage, error) {
	return execute(ctx, nil, zstdTool, "-q", "-f", "-19", "-o", t.file(shortFile), "--", t.inputFile())
}

// unpacking returns the command that prints the collection, in the current way.
func (t *trial) unpacking() []string {
	path := t.packed()
	if strings.Contains(t.phase.way, shortWindow) {
		path = t.file(shortFile)
	}
	return []string{zstdTool, "-d", "-c", "-f", "--long=31", "--", path}
}

// zstdSide times zstd alone, or piped into a command.
func (t *trial) zstdSide(ctx context.Context, what, who string, into ...string) []side {
	if !t.has(zstdTool) || into != nil && !t.has(into[0]) {
		return nil
	} else if into == nil {
		return []side{{who, func() error { return t.timed(ctx, what, who, t.unpacking()...).run() }}}
	}
	return []side{{who, func() error {
		elapsed, err := pipe(ctx, t.unpacking(), into)
		t.phase.add(what, who, elapsed.Seconds())
		return err
	}}}
}
