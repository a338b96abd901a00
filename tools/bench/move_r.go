package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"time"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

// Move-r is measured with two kinds of index. The second locates faster, and is
// several times as large.
const (
	moveR      = "Move-r"
	moveRRLZSA = "Move-r with rlzsa"
)

var moveRPart = &part{
	name: "move-r", title: "Exact search beside Move-r",
	collections: moveRCollections,
	measure:     (*trial).measureMoveR,
	tables:      results.moveRTable,
	targets: []target{
		{"Locate, every m, times as fast as Move-r", moveRCollections, atLeast, 1.5, overMoveR(locate, moveR, 8, 32, 128, 1024)},
		{"Locate, every m, times as fast as Move-r with `rlzsa`", moveRCollections, atLeast, 0.75, overMoveR(locate, moveRRLZSA, 8, 32, 128, 1024)},
		{"Count, m = 128 and 1024, times as fast as Move-r", moveRCollections, atLeast, 1, overMoveR(count, moveR, 128, 1024)},
		{"Count, m = 8 and 32, times as fast as Move-r", repetitive, atLeast, 0.5, overMoveR(count, moveR, 8, 32)},
	},
}

var moveRCollections = []string{genomes, history, bacteria}

// besideMoveR names a figure of this part, which times our index again.
func besideMoveR(op operation, length int) string { return "move_r_" + search(op, length) }

// overMoveR is the least, over the lengths, of a peer's time over ours.
func overMoveR(op operation, peer string, lengths ...int) func(*result, results) float64 {
	return leastRatio(besideMoveR, op, peer, gidx, lengths)
}

// A moveRIndex is one kind of Move-r's index.
type moveRIndex struct {
	who, support string
	file         string // move-r-build adds its own suffix to moveRStem
	operations   []operation
}

const moveRStem = "peer"

// Both kinds count with the same structure, so only the first is timed on that.
var moveRIndexes = []moveRIndex{
	{moveR, "locate_move", moveRStem + ".move-r", []operation{count, locate}},
	{moveRRLZSA, "locate_rlzsa", moveRStem + ".move-r-rlzsa", []operation{locate}},
}

func (t *trial) measureMoveR(ctx context.Context) error {
	if !t.has("move-r-build") || !t.has("move-r-count") || !t.has("move-r-locate") {
		return nil
	}
	if _, err := t.index(ctx, variants[0]); err != nil {
		return err
	}
	indexesFor := map[operation][]moveRIndex{}
	for _, index := range moveRIndexes {
		_, err := t.keep(ctx, index.file, func(ctx context.Context) (meter.Usage, error) { return t.buildMoveR(ctx, index) })
		if err != nil {
			return err
		}
		info, err := os.Stat(t.file(index.file))
		if err != nil {
			return err
		}
		t.phase.add(sizeBytes, index.who, float64(info.Size()))
		for _, op := range index.operations {
			indexesFor[op] = append(indexesFor[op], index)
		}
	}
	for _, set := range t.sets {
		for _, op := range []operation{count, locate} {
			// Ours is first, and so sets the number of passes. It is mostly the
			// quickest, so every side makes enough of them to be warm.
			searchers := []searcher{t.searcher(ctx, variants[0], op, set)}
			for _, index := range indexesFor[op] {
				searchers = append(searchers, t.moveRSearcher(ctx, index, op, set))
			}
			if err := t.measureSearch(ctx, besideMoveR(op, set.length), op, set, searchers); err != nil {
				return fmt.Errorf("%s, m%d: %w", op, set.length, err)
			}
		}
	}
	return nil
}

func (t *trial) buildMoveR(ctx context.Context, index moveRIndex) (meter.Usage, error) {
	argv := []string{"move-r-build", "-c", "sa", "-s", index.support, "-o", t.file(moveRStem), t.file(flatFile)}
	return buildFile(ctx, t.file(index.file), argv...)
}

func (t *trial) moveRSearcher(ctx context.Context, index moveRIndex, op operation, set *patternSet) searcher {
	return searcher{who: index.who, flat: true, run: func(passes int) (time.Duration, int64, error) {
		// The tool prints rounded times, and appends exact ones to a file.
		figures := t.file("move-r.figures")
		if err := os.Remove(figures); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return 0, 0, err
		}
		if err := t.writePatterns(set.patterns, passes); err != nil {
			return 0, 0, err
		}
		said, _, err := output(ctx, "move-r-"+string(op), "-m", figures, flatFile, t.file(index.file), t.file(patternFile))
		if err != nil {
			return 0, 0, err
		}
		written, _ := os.ReadFile(figures) // without the file, the error shows what the tool said
		return parseMoveR(said + string(written))
	}}
}

var moveRFigures = regexp.MustCompile(`RESULT .* num_occurrences=(\d{1,18}) time_(?:count|locate)=(\d{1,18})\s`)

// parseMoveR returns the time of a search and its hits. The time leaves out
// loading the index and reading the patterns.
func parseMoveR(text string) (time.Duration, int64, error) {
	found := moveRFigures.FindStringSubmatch(text)
	if found == nil {
		return 0, 0, fmt.Errorf(`want a line "RESULT" with the occurrences and the time, found %q`, ending(text))
	}
	total, _ := strconv.ParseInt(found[1], 10, 64) // neither has too many digits
	nanoseconds, _ := strconv.ParseInt(found[2], 10, 64)
	return time.Duration(nanoseconds), total, nil
}

func (all results) moveRTable() string {
	rows := [][]string{{"Collection", "Index", "Size MB", "Locate", "Count"}}
	for _, r := range all {
		name := literal(r.Name)
		for _, who := range []string{gidx, moveR, moveRRLZSA} {
			times := func(op operation) string {
				return r.byLength(func(length int) float64 { return r.figure(besideMoveR(op, length), who) })
			}
			rows = append(rows, []string{name, who, cell(r.figure(sizeBytes, who) / 1e6), times(locate), times(count)})
			name = ""
		}
	}
	return "Times are in µs per pattern, for the same pattern lengths as beside the r-index.\n\n" + table(2, rows)
}
