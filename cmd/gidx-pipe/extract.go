package main

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/restore"
	"github.com/gidx-pipe/gidx/internal/grammar/grammarfile"
	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// maxCompletions bounds the names that a shell is offered.
const maxCompletions = 1000

type extractFlags struct {
	indexFlags
	request.Extraction
	json           bool
	to             restore.Destination
	doc, bed, list string
	grammar        string
	offset, length int64
}

func (a *app) extractCommand() *cobra.Command {
	f := extractFlags{indexFlags: indexFlags{onlyReads: true}, Extraction: request.Extraction{Width: -1, Notify: a.notify}, offset: -1, length: -1}
	cmd := &cobra.Command{
		Use:   "extract INDEX [REGION...]",
		Short: "Print or restore documents, or parts of them",
		Long: `Print regions, or with nothing named every document in order. A REGION is name or
name:from-to, counting from 1 and including the end, as in samtools.

Sequences come out as FASTA, and other documents as their bytes.

--to DIR restores the files as they were, with their modes, times, links and empty
folders, and checks each against its hash. --source and --glob choose among them. If
documents are named, or a glob chooses sequences, it writes a file for each document.`,
		Example: `  gidx-pipe extract genomes.gidx sample1:100-200
  gidx-pipe extract genomes.gidx --bed hits.bed
  gidx-pipe extract logs.gidx --doc app.log --offset 4096 --length 100
  gidx-pipe extract logs.gidx --to restored
  gidx-pipe extract assemblies.gidx --to restored --source sample7.fa
  gidx-pipe docs genomes.gidx ACGTTGCA | gidx-pipe extract genomes.gidx -f -`,
		Args:              indexArgs("REGION", 0, -1),
		ValidArgsFunction: completeDocuments,
		RunE: func(cmd *cobra.Command, args []string) error {
			indexes, args := splitArgs(cmd, args)
			if err := cmp.Or(f.validateGrammar(cmd, args), f.validate(cmd, args)); err != nil {
				return err
			}
			return a.withIndex(cmd.Context(), indexes, &f.indexFlags, func(index *request.Index) error {
				f.Index, f.to.Indexes, f.to.Threads = index, index.Parts(), f.numThreads()
				if f.grammar != "" {
					return restore.Grammar(cmd.Context(), index.Index, f.grammar, f.to, a.stdout)
				}
				c := index.Catalog()
				var missing []error
				if f.keepGoing {
					c.Missing = func(err error) { missing = append(missing, err) }
					f.to.Damaged = c.Missing
				}
				err := a.extract(cmd.Context(), &f, c, args)
				return withLosses(err, missing)
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.doc, "doc", "", "the document with this `NAME`, which is never read as a region")
	flags.Var(natural(&f.offset), "offset", "with --doc, skip N bytes")
	flags.Var(natural(&f.length), "length", "with --doc, print N bytes")
	flags.StringVar(&f.bed, "bed", "", "the regions of this BED `FILE`, on their strands; - is standard input")
	flags.StringVarP(&f.list, "file", "f", "", "the names or regions in `FILE`, one on each line; - is standard input")
	flags.BoolVar(&f.Raw, "raw", false, "print sequences as bare bytes, without headers or line ends")
	flags.BoolVarP(&f.Reverse, "reverse-complement", "i", false, "print the opposite strand")
	flags.Var(natural(&f.Width), "line-width", "wrap FASTA at N letters, or with 0 never (default as read, and 60 for a part)")
	flags.BoolVar(&f.json, "json", false, "print JSON Lines")
	flags.StringVar(&f.to.Dir, "to", "", "restore the files, or write the documents that are named, under `DIR`")
	flags.BoolVar(&f.to.BySource, "by-source", false, "with --to, write the records of each source to one file")
	flags.BoolVar(&f.to.Force, "force", false, "with --to, replace files that exist")
	flags.StringVar(&f.grammar, "grammar", "", "write the grammar in `FORMAT`: navarro, bigrepair or text; --to names its files")
	f.addGlob(cmd)
	f.addKeepGoing(cmd)
	f.addThreads(cmd)
	f.addConfig(cmd, "c")
	_ = cmd.MarkFlagDirname("to") // both flags exist
	_ = cmd.RegisterFlagCompletionFunc("doc", completeDocuments)
	return cmd
}

func (f *extractFlags) validate(cmd *cobra.Command, regions []string) error {
	given, ways := cmd.Flags().Changed, min(len(regions), 1)
	for _, name := range []string{"doc", "file", "bed", "glob"} {
		if given(name) {
			ways++
		}
	}
	switch {
	case ways > 1:
		return usagef("name what to extract in one way: regions, --doc, --file, --bed or --glob")
	case given("bed") && (given("source") || given("sample")):
		return usagef("--bed names its documents itself, and takes no --source or --sample")
	case f.to.BySource && !given("to"):
		return usagef("--by-source needs --to; to print one source, use --source")
	case !given("doc") && (given("offset") || given("length")):
		return usagef("--offset and --length need --doc")
	case f.to.Force && !given("to"):
		return usagef("--force needs --to")
	case given("to") && (given("bed") || f.json):
		return usagef("--to restores whole documents, and takes neither --bed nor --json")
	}
	return nil
}

func (f *extractFlags) validateGrammar(cmd *cobra.Command, regions []string) error {
	given := cmd.Flags().Changed
	if !given("grammar") {
		return nil
	}
	if err := grammarfile.CheckFormat(f.grammar); err != nil {
		return usagef("%v", err)
	}
	if len(regions) > 0 || slices.ContainsFunc([]string{"doc", "file", "bed", "glob", "source", "sample", "by-source", "raw", "reverse-complement", "line-width", "json"}, given) {
		return usagef("--grammar writes the grammar of all documents, and takes only --to and --force")
	}
	if f.to.Dir != "" && os.IsPathSeparator(f.to.Dir[len(f.to.Dir)-1]) {
		return usagef("with --grammar, --to names a file and not a folder")
	}
	if f.grammar != grammarfile.Text && f.to.Dir == "" {
		return usagef("the format %s has two files: --to NAME writes NAME.R and NAME.C", f.grammar)
	}
	return nil
}

func (a *app) extract(ctx context.Context, f *extractFlags, c *catalog.Catalog, texts []string) error {
	part, err := c.Within(ctx, f.selection)
	if err != nil {
		return err
	}
	var list []catalog.Region
	switch {
	case f.bed != "":
		bed, err := c.OpenBED(ctx, f.bed, a.stdin)
		if err != nil {
			return err
		}
		return a.printRegions(ctx, f, bed)
	case f.doc != "":
		list = make([]catalog.Region, 1)
		list[0], err = part.Slice(f.doc, f.offset, f.length)
	case f.list != "":
		list, err = part.ReadList(ctx, f.list, a.stdin)
	case len(texts) > 0:
		list, err = part.Regions(texts)
	default:
		if list, err = c.Whole(ctx, f.selection, a.notify); err == nil && f.meansFiles(c, list) {
			return restore.Files(ctx, f.Index.Index, c, f.selection, f.to)
		}
		f.OwnHeaders = len(f.selection.Sources) > 0 && len(list) > 0 && c.Source(list[0].Doc) == c.Source(list[len(list)-1].Doc)
	}
	switch {
	case err != nil:
		return err
	case f.to.Dir != "":
		return restore.Documents(ctx, &f.Extraction, f.to, list)
	}
	return a.printRegions(ctx, f, request.StreamOf(list))
}

// meansFiles reports whether the documents that were selected stand for their files.
func (f *extractFlags) meansFiles(c *catalog.Catalog, selected []catalog.Region) bool {
	isSequence := func(r catalog.Region) bool { d, _ := f.Index.Document(r.Doc); return d.Sequence } // reading it will fail too
	isRecord := func(r catalog.Region) bool { return len(f.selection.Samples) > 0 && c.Sample(r.Doc).IsRecord }
	return f.to.Dir != "" && !f.Raw && !f.Reverse && f.Width < 0 && !slices.ContainsFunc(selected, isRecord) &&
		(len(f.selection.Globs) == 0 || !slices.ContainsFunc(selected, isSequence))
}

func (a *app) printRegions(ctx context.Context, f *extractFlags, regions request.Stream[catalog.Region]) error {
	out := a.output(&f.indexFlags, f.json)
	if !a.terminal {
		return f.Print(ctx, out, regions)
	}
	escaper := safetext.NewWriter(a.stdout)
	out.Writer = escaper
	return cmp.Or(f.Print(ctx, out, regions), escaper.Flush())
}

// completeDocuments offers files for the first argument, and then the
// documents of that index.
func completeDocuments(_ *cobra.Command, args []string, prefix string) (labels []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	index, err := query.Open(args[0])
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	defer func() { _ = index.Close() }()
	c := catalog.New(index)
	for document := 0; document < index.NumDocuments() && len(labels) < maxCompletions && c.Err() == nil; document++ {
		if label := safetext.Field(c.Label(document)); strings.HasPrefix(label, prefix) {
			labels = append(labels, label)
		}
	}
	return labels, cobra.ShellCompDirectiveNoFileComp
}
