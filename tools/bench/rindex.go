package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

const (
	rIndexFile  = "peer.ri"
	patternFile = "patterns"
)

func (t *trial) buildRIndex(ctx context.Context) (meter.Usage, error) {
	path := t.file(rIndexFile)
	return buildFile(ctx, path, "ri-build", "-divsufsort", "-o", strings.TrimSuffix(path, ".ri"), t.file(flatFile))
}

// buildFile runs a peer's builder, which must write the index at path.
func buildFile(ctx context.Context, path string, argv ...string) (meter.Usage, error) {
	said, usage, err := output(ctx, argv...)
	if info, statErr := os.Stat(path); err != nil || statErr != nil || info.Size() == 0 { // it may exit 0 all the same
		return usage, fmt.Errorf("%s wrote no index (%v), and said %q", argv[0], err, ending(said)) //nolint:errorlint // err may be nil
	}
	return usage, nil
}

func ending(s string) string { return s[max(0, len(s)-300):] }

// writePatterns writes the patterns several times over, in Pizza&Chili format.
func (t *trial) writePatterns(patterns [][]byte, passes int) error {
	header := fmt.Appendf(nil, "# number=%d length=%d file=%s forbidden=\n", passes*len(patterns), len(patterns[0]), flatFile)
	return os.WriteFile(t.file(patternFile), append(header, bytes.Repeat(bytes.Join(patterns, nil), passes)...), 0o666)
}

func (t *trial) rIndexSearcher(ctx context.Context, op operation, set *patternSet) searcher {
	written := 0
	return searcher{who: rIndex, flat: true, run: func(passes int) (time.Duration, int64, error) {
		if passes != written {
			if err := t.writePatterns(set.patterns, passes); err != nil {
				return 0, 0, err
			}
			written = passes
		}
		said, _, err := output(ctx, "ri-"+string(op), t.file(rIndexFile), t.file(patternFile))
		if err != nil {
			return 0, 0, err
		}
		return parseRIndex(said)
	}}
}

var (
	totalTime = regexp.MustCompile(`(?m)^Total time *: *(\d{1,12}) milliseconds`)
	totalHits = regexp.MustCompile(`(?m)^total number of occurrences +occ_t = (\d{1,18})\s*$`)
)

// parseRIndex returns the time of a search, which leaves out loading, and its
// hits. The time is cut to whole milliseconds, which favours the peer.
func parseRIndex(said string) (time.Duration, int64, error) {
	elapsed, hits := totalTime.FindStringSubmatch(said), totalHits.FindStringSubmatch(said)
	if elapsed == nil || hits == nil {
		return 0, 0, fmt.Errorf(`want lines with "Total time" and "occ_t", found %q`, ending(said))
	}
	milliseconds, _ := strconv.ParseInt(elapsed[1], 10, 64) // both are a few digits
	total, _ := strconv.ParseInt(hits[1], 10, 64)
	return time.Duration(milliseconds) * time.Millisecond, total, nil
}
