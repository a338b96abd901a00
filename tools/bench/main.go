// Command peerbench measures gidx beside its peers, holds the figures against
// the project's targets, and writes them into docs/performance.md, which
// describes the method. Run it from the root of a checkout:
//
//	go build -C tools/bench -o ../../dist/peerbench
//	dist/peerbench DATA
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/hashicorp/go-hclog"
	"github.com/pbnjay/memory"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

type options struct {
	repository, assemblies string
	work, docs             string
	only, parts            []string
	reportOnly             bool
	builds, queries        schedule
	minRun, peerBuildLimit time.Duration
	mixedLoad              time.Duration
	suffixArrayMemory      uint64
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	log := hclog.New(&hclog.LoggerOptions{Output: safetext.NewWriter(os.Stderr), TimeFormat: time.TimeOnly})
	err := command().ExecuteContext(hclog.WithContext(ctx, log))
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "peerbench:", safetext.Message(err.Error()))
		os.Exit(2)
	}
}

func command() *cobra.Command {
	o := options{builds: schedule{most: 5}, queries: schedule{most: 11}}
	cmd := &cobra.Command{
		Use: "peerbench [flags] DATA", Short: "Measure gidx beside the peers on PATH, and update docs/performance.md",
		Args: cobra.ExactArgs(1), SilenceErrors: true, SilenceUsage: true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	cache, _ := os.UserCacheDir() // without one the default is relative
	flags := cmd.Flags()
	flags.StringVar(&o.work, "work", filepath.Join(cache, "gidx-peerbench"), "keep inputs, indexes and results in `DIR`")
	flags.StringVar(&o.docs, "docs", "docs", "update performance.md and performance.svg in `DIR`; empty for neither")
	flags.StringSliceVar(&o.only, "only", nil, "measure only these `COLLECTIONS`; the others keep their saved results")
	flags.StringSliceVar(&o.parts, "parts", nil, "run only these `PARTS`; the others keep their saved results")
	flags.StringVar(&o.repository, "git", "", "time log on this `REPO`, a clone of the time zone database eggert/tz")
	flags.StringVar(&o.assemblies, "assemblies", "", "time align on this `DIR` too, which has all 616 assemblies that bacteria is taken from")
	flags.BoolVar(&o.reportOnly, "report-only", false, "measure nothing, and write the tables from the saved results")
	flags.IntVar(&o.builds.least, "build-repeats", 1, "build each index at least `N` times")
	flags.DurationVar(&o.builds.budget, "build-budget", 10*time.Second, "and again until its builds have taken this `TIME`")
	flags.DurationVar(&o.peerBuildLimit, "peer-build-limit", 2*time.Minute, "keep the figures of a peer's earlier build that took longer than this `TIME`")
	flags.IntVar(&o.queries.least, "query-repeats", 3, "run each query measurement at least `N` times")
	flags.DurationVar(&o.queries.budget, "query-budget", time.Second, "and again until its runs have taken this `TIME`")
	flags.DurationVar(&o.minRun, "min-run", 200*time.Millisecond, "repeat the patterns until a run of the r-index takes this `TIME`")
	flags.DurationVar(&o.mixedLoad, "mixed-load", 20*time.Second, "follow the server's memory under mixed load for this `TIME`; its target is for 10m")
	limit := flags.String("suffixarray-memory", "", "leave out index/suffixarray where it needs more than `SIZE` (default: a quarter of the machine's)")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if o.suffixArrayMemory = memory.TotalMemory() / 4; *limit != "" {
			if o.suffixArrayMemory, err = humanize.ParseBytes(*limit); err != nil {
				return fmt.Errorf("--suffixarray-memory: want a size such as 8GB, found %q", *limit)
			}
		}
		if o.builds.least < 1 || o.queries.least < 1 {
			return errors.New("--build-repeats and --query-repeats must be at least 1")
		}
		return run(cmd.Context(), o, args[0], cmd.OutOrStdout())
	}
	cmd.AddCommand(suffixArrayCommand())
	return cmd
}

func run(ctx context.Context, o options, data string, out io.Writer) error {
	collections, err := findCollections(data, o.work)
	if err != nil {
		return err
	}
	if o.docs != "" {
		if _, _, err := readPage(o.docs); err != nil {
			return err
		}
	}
	if !o.reportOnly {
		if err := measureAll(ctx, o, collections); err != nil {
			return err
		}
	}
	results, err := loadResults(collections)
	if err != nil {
		return err
	}
	text := results.markdown()
	if _, err := io.WriteString(out, text); err != nil {
		return err
	}
	if o.docs != "" {
		if err := writePage(o.docs, text, results.picture()); err != nil {
			return err
		}
	}
	if wrong := results.disagreements(); len(wrong) > 0 {
		return errors.New("answers disagree:\n" + strings.Join(wrong, "\n"))
	}
	return nil
}

func measureAll(ctx context.Context, o options, collections []*collection) error {
	chosenParts, err := choose("--parts", parts, func(p *part) string { return p.name }, o.parts)
	if err != nil {
		return err
	}
	chosen, err := choose("--only", collections, func(c *collection) string { return c.name }, o.only)
	if err != nil {
		return err
	}
	for _, c := range chosen {
		if err := c.readPatterns(ctx); err != nil {
			return err
		}
	}
	binary, err := compile(ctx, o.work)
	if err != nil {
		return err
	}
	for _, c := range chosen {
		toRun := slices.DeleteFunc(slices.Clone(chosenParts), func(p *part) bool { return !p.runsOn(c.name) })
		if len(toRun) == 0 {
			continue
		}
		log := hclog.FromContext(ctx).Named(c.name)
		t := &trial{options: o, collection: c, binary: binary, log: log, built: map[string]bool{}}
		if err := t.measure(hclog.WithContext(ctx, log), toRun); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

// compile builds gidx-pipe from the checkout, as a release does.
func compile(ctx context.Context, work string) (string, error) {
	bin, err := filepath.Abs(filepath.Join(work, ".bin"))
	if err != nil {
		return "", err
	}
	hclog.FromContext(ctx).Info("compiling gidx-pipe", "work", work)
	// The product's own go.mod must choose its dependencies, and not this module's.
	checkout, err := exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/gidx-pipe/gidx").Output()
	if err != nil {
		return "", fmt.Errorf("finding the source of gidx-pipe: go list: %w; run the benchmark in a checkout", err)
	}
	cmd := exec.CommandContext(ctx, "go", "build", "-buildvcs=false", "-o", bin+string(filepath.Separator), "./cmd/gidx-pipe")
	cmd.Dir = strings.TrimSpace(string(checkout))
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if said, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("compiling gidx-pipe: %w\n%s", err, said)
	}
	return exec.LookPath(filepath.Join(bin, "gidx-pipe"))
}
