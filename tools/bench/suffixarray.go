package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"index/suffixarray"
	"math"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

const (
	suffixArrayFile = "peer.suffixarray"
	// suffixArrayStep is the hidden command that builds one in its own process.
	suffixArrayStep = "__suffixarray"
)

// suffixArrayBytes is the size in memory: the text and a position for each byte.
func (t *trial) suffixArrayBytes() int64 {
	n := t.text.Bytes + int64(t.text.Documents)
	if n > math.MaxInt32 {
		return 9 * n
	}
	return 5 * n
}

func (t *trial) suffixArrayFits() bool {
	need := uint64(t.suffixArrayBytes() * 6 / 5) // with room for the hits
	if need > t.suffixArrayMemory {
		t.leaveOut(fmt.Sprintf("index/suffixarray would need %s, and is allowed %s", humanize.Bytes(need), humanize.Bytes(t.suffixArrayMemory)))
	}
	return need <= t.suffixArrayMemory
}

// suffixArrayCommand prints the time without that of saving, which a user of
// the package need not do.
func suffixArrayCommand() *cobra.Command {
	return &cobra.Command{
		Use: suffixArrayStep + " TEXT INDEX", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			start := time.Now()
			text, err := os.ReadFile(args[0])
			if err != nil {
				return err
			}
			index := suffixarray.New(text)
			_, err = fmt.Fprintln(cmd.OutOrStdout(), time.Since(start))
			return errors.Join(err, create(args[1], index.Write))
		},
	}
}

func (t *trial) buildSuffixArray(ctx context.Context) (meter.Usage, error) {
	self, err := os.Executable()
	if err != nil {
		return meter.Usage{}, err
	}
	said, usage, err := output(ctx, self, suffixArrayStep, "--", t.file(flatFile), t.file(suffixArrayFile))
	if err == nil {
		usage.Elapsed, err = time.ParseDuration(strings.TrimSpace(said))
	}
	return usage, err
}

func (t *trial) loadSuffixArray() (*suffixarray.Index, error) {
	file, err := os.Open(t.file(suffixArrayFile))
	if err != nil {
		return nil, err
	}
	index := new(suffixarray.Index)
	if err := errors.Join(index.Read(bufio.NewReaderSize(file, 1<<20)), file.Close()); err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	return index, nil
}

// suffixArraySearcher locates: the package has no way to count without that.
func suffixArraySearcher(index *suffixarray.Index, set *patternSet) searcher {
	return searcher{who: suffixArray, flat: true, run: func(passes int) (_ time.Duration, total int64, _ error) {
		start := time.Now()
		for range passes {
			for _, pattern := range set.patterns {
				total += int64(len(index.Lookup(pattern, -1)))
			}
		}
		return time.Since(start), total, nil
	}}
}
