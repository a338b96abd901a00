package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

func (a *app) statsCommand() *cobra.Command {
	var flags indexFlags
	cmd := &cobra.Command{
		Use:   "stats INDEX",
		Short: "Show what an index holds, and what its bytes go to",
		Long: `Print the size of the text and of its grammar, the stages that built the index,
the size of each structure beside the bound of Claude and Navarro's Theorem 1, and
an estimate of what the index would take in the other layouts.`,
		Example:           "  gidx-pipe stats genomes.gidx\n  gidx-pipe stats genomes.gidx --json",
		Args:              indexArgs("", 0, 0),
		ValidArgsFunction: completeIndex,
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	flags.addConfig(cmd, "c")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.withIndex(cmd.Context(), args, &flags, func(index *request.Index) error {
			report, err := index.Sizes(cmd.Context())
			if err != nil {
				return err
			}
			if *asJSON {
				return a.printJSON(report)
			}
			_, err = io.WriteString(a.stdout, statsSummary(report)+inexactFiles(report.Fidelity)+"\n"+statsStages(report)+"\n"+statsSections(report)+statsLayouts(report))
			if err != nil || len(index.Parts()) > 1 {
				return err
			}
			if advice := rebuildAdvice(cmd.Context(), index.Parts()[0].Name); advice != "" {
				_, err = io.WriteString(a.stdout, "\n"+advice+"\n")
			}
			return err
		})
	}
	return cmd
}

func statsSummary(r request.Sizes) string {
	var b strings.Builder
	row := func(name string, value int64) { fmt.Fprintf(&b, "%-24s %15s\n", name, humanize.Comma(value)) }
	row("files", int64(r.Files))
	row("documents", int64(r.Documents))
	row("of them sequences", int64(r.Sequences))
	row("text bytes (u)", r.TextBytes)
	row("symbols (n)", r.Symbols)
	row("grammar size (N)", r.GrammarSize)
	row("height", r.Height)
	row("segments", int64(r.Segments))
	row("file format", int64(r.Format))
	return b.String()
}

// statsStages lists each different pipeline once.
func statsStages(r request.Sizes) string {
	var pipelines []string
	segments := map[string]int{}
	for _, segment := range r.SegmentList {
		var b strings.Builder
		for _, stage := range segment.Stages {
			fmt.Fprintf(&b, "%-12s %s", safetext.Field(stage.Stage), safetext.Field(stage.Name))
			for _, name := range slices.Sorted(maps.Keys(stage.Options)) {
				b.WriteString(safetext.Field(fmt.Sprintf(" %s=%v", name, stage.Options[name])))
			}
			b.WriteByte('\n')
		}
		if segments[b.String()]++; segments[b.String()] == 1 {
			pipelines = append(pipelines, b.String())
		}
	}
	if len(pipelines) > 1 {
		for i, p := range pipelines {
			pipelines[i] = fmt.Sprintf("%d of the segments:\n%s", segments[p], p)
		}
	}
	return strings.Join(pipelines, "\n")
}

func statsSections(r request.Sizes) string {
	var b strings.Builder
	row := func(name string, bytes int64) {
		fmt.Fprintf(&b, "%-24s %15s %6.1f%% %15.4f\n", safetext.Field(name), humanize.Comma(bytes), 100*float64(bytes)/float64(r.FileBytes), r.Bits(bytes))
	}
	fmt.Fprintf(&b, "%-24s %15s %7s %15s\n", "section", "bytes", "share", "bits/text byte")
	for _, section := range r.Sections {
		row(section.Name, section.Bytes)
	}
	b.WriteByte('\n')
	row("file", r.FileBytes)
	row("without names and case", r.FileBytes-r.MetadataBytes)
	row("bound of Theorem 1", r.BoundBytes)
	if r.BoundBytes > 0 {
		fmt.Fprintf(&b, "\nWithout names and case the file is %.2f times the bound, 2N lg n + N lg u + n lg n bits.\n",
			float64(r.FileBytes-r.MetadataBytes)/float64(r.BoundBytes))
	}
	return b.String()
}

// statsLayouts says what the index would take in each layout.
func statsLayouts(r request.Sizes) string {
	var b strings.Builder
	fmt.Fprintf(&b, "\n%-24s %15s %23s\n", "layout", "bytes", "bits/text byte")
	for _, layout := range r.Layouts {
		note := "estimate for convert --layout " + layout.Name
		if layout.Exact {
			note = "this file"
		}
		fmt.Fprintf(&b, "%-24s %15s %23.4f  %s\n", layout.Name, humanize.Comma(layout.Bytes), r.Bits(layout.Bytes), note)
	}
	return b.String()
}
