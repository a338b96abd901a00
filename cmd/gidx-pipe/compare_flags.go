package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/compare"
)

const (
	defaultVariation = "structures.use=fast,compact,archive"
	maxSampledBytes  = 256 << 20
)

type compareFlags struct {
	files, set, vary []string
	patterns         patternFlags
	sample           compare.Sample
	duration         time.Duration
	json, baseline   bool
	html             string
}

func (f *compareFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVarP(&f.files, "config", "c", nil, "a configuration `FILE`, in TOML; may be repeated")
	_ = cmd.MarkFlagFilename("config", "toml") // the flag exists
	flags.StringArrayVar(&f.vary, "vary", nil, "try each value of a key, as `KEY=V1,V2,...`; may be repeated")
	flags.StringArrayVar(&f.set, "set", nil, "set a key in every configuration, as `KEY=VALUE`; may be repeated")
	flags.BoolVar(&f.baseline, "baseline", false, "add the default pipeline (default: if there is only one configuration)")
	flags.Int("threads", 0, "build on at most `N` threads (default: all cores)")
	standsFor(cmd, "threads", "threads")
	flags.String("memory", "", "memory budget of each build, a `SIZE` such as 2GiB")
	standsFor(cmd, "memory", "memory")

	f.patterns.addFile(cmd)
	f.patterns.addHex(cmd)
	f.sample = compare.Sample{Count: 200, Length: 32}
	flags.Var(natural(&f.sample.Count), "samples", "without -f, sample N patterns from the text")
	flags.Var(natural(&f.sample.Length), "length", "sample patterns of N bytes")
	flags.Uint64Var(&f.sample.Seed, "seed", 1, "sample with the seed `N`")
	for _, name := range []string{"samples", "length", "seed"} {
		cmd.MarkFlagsMutuallyExclusive("file", name)
	}
	flags.DurationVar(&f.duration, "duration", compare.DefaultDuration, "repeat each query measurement for about this `TIME`")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	flags.StringVar(&f.html, "html", "", "also write a page with plots to `FILE`")
	addInputFlags(cmd)
}

// check finds what would otherwise fail only after a build.
func (f *compareFlags) check() error {
	switch s := f.sample; {
	case s.Count == 0 || s.Length == 0 || s.Length > maxSampledBytes/int64(s.Count):
		return usagef("--samples and --length must be at least 1, and their product at most %d", maxSampledBytes)
	case f.patterns.file == "" && f.patterns.hex:
		return usagef("--hex describes the patterns of -f")
	case f.html == "-":
		return usagef("--html takes the name of a file")
	case f.html != "":
		if err := compare.CheckPage(f.html); err != nil {
			return fmt.Errorf("--html: %w", err)
		}
	}
	if f.patterns.file != "" && f.patterns.file != "-" {
		if _, err := os.Stat(f.patterns.file); err != nil {
			return fmt.Errorf("reading the patterns: %w", err)
		}
	}
	return nil
}

// configurations returns each file with each combination of varied values.
func (f *compareFlags) configurations(cmd *cobra.Command, inputs []string) (list []compare.Configuration, _ error) {
	files, vary := f.files, f.vary
	if slices.Contains(files, "") {
		return nil, usagef("--config cannot be empty")
	}
	if len(files) == 0 {
		if len(inputs) == 0 && len(f.set) == 0 && !cmd.Flags().Changed("git") {
			return nil, usagef("name an INPUT, or with -c configurations that do")
		}
		if files = []string{""}; len(vary) == 0 {
			vary = []string{defaultVariation}
		}
	}
	keys, combinations, err := compare.Vary(vary)
	if err = cmp.Or(err, f.checkVaried(cmd, keys)); err != nil {
		return nil, usageError{err}
	}
	for _, file := range files {
		for _, combination := range combinations {
			config, err := (&configFlags{file: file, set: f.set, varied: combination}).config(cmd, inputs)
			if err != nil {
				return nil, err
			}
			label := strings.TrimSpace(file + " " + strings.Join(combination, " "))
			list = append(list, compare.Configuration{Label: label, Config: config})
		}
	}
	return list, nil
}

// checkVaried refuses a key that is both varied and fixed.
func (f *compareFlags) checkVaried(cmd *cobra.Command, keys []string) error {
	for _, key := range keys {
		if cmd.Flags().Changed(key) || slices.ContainsFunc(f.set, func(s string) bool { return strings.HasPrefix(s, key+"=") }) {
			if len(f.vary) == 0 {
				return errors.New("say what to compare, with -c or --vary")
			}
			return fmt.Errorf("%s is both varied and set; do one or the other", key)
		}
	}
	return nil
}
