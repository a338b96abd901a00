package query

import (
	"context"
	"fmt"
	"path"
	"slices"
	"sort"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A Sample is what a biologist counts: a record of a file of genomes, or else a whole file,
// such as an assembly.
type Sample struct {
	// Name is a record's id, or the shortest end of a file's path, without suffixes, that no
	// other has. Those that still share one have #1, #2 and so on after it.
	Name string
	// First and Documents are its run of documents.
	First, Documents int
	// IsRecord says that it is one record.
	IsRecord bool
}

// SampleOf returns the place in a result of [Index.Samples] of the one that has a document, or -1 if the list is empty.
func SampleOf(samples []Sample, document int) int {
	return sort.Search(len(samples), func(i int) bool { return samples[i].First > document }) - 1
}

// Samples lists them in the order of the documents. The caller must not change the list.
// An index before format 3 has not recorded them, so its sequences are read to tell.
func (x *Index) Samples(ctx context.Context) ([]Sample, error) {
	samples, err := once(ctx, x.sampling, &x.samples, func() (*[]Sample, error) {
		files, err := x.Files(ctx)
		var samples []Sample
		var paths []string // of those that are files
		var likeness document.Likeness
		next := 0 // the first document that is in no sample yet
		addRecords := func(end int) {
			for ; next < end && err == nil; next++ {
				s := Sample{First: next, Documents: 1, IsRecord: true}
				s.Name, err = x.Name(next)
				samples = append(samples, s)
			}
		}
		for _, f := range files {
			if f.Documents == 0 || err != nil {
				continue
			}
			addRecords(f.First) // which have outlived their file, because another shares them
			if f.Samples == document.UnknownSamples && err == nil {
				f.Samples, err = x.findSamples(ctx, f, &likeness)
			}
			if f.Samples == document.RecordSamples {
				addRecords(f.First + f.Documents)
			} else {
				samples, paths = append(samples, Sample{First: f.First, Documents: f.Documents}), append(paths, document.WholePath(f.Archive, f.Path))
				next += f.Documents
			}
		}
		addRecords(x.documents)
		nameSamples(samples, paths)
		return &samples, err
	})
	if err != nil {
		return nil, err
	}
	return *samples, nil
}

// findSamples applies to a file of an older index the rule by which a new one is read.
func (x *Index) findSamples(ctx context.Context, f File, likeness *document.Likeness) (document.Samples, error) {
	if suffix := path.Ext(document.TrimCompressor(f.Path)); f.Documents == 1 || suffix == ".fq" || suffix == ".fastq" {
		return document.FileSample, nil
	}
	text := make([]byte, 1<<18)
	for number := f.First; number < f.First+f.Documents && !likeness.Settled(); number++ {
		length, err := x.Length(number)
		likeness.Next()
		for offset := int64(0); offset < length && err == nil && !likeness.Settled(); offset += int64(len(text)) {
			part := text[:min(int64(len(text)), length-offset)]
			_, err = x.extractIndexed(ctx, part, number, offset)
			likeness.Add(part)
		}
		if err != nil {
			return 0, err
		}
	}
	return likeness.End(), ctx.Err()
}

// nameSamples names those that are files, whose paths are given, and numbers namesakes.
func nameSamples(samples []Sample, paths []string) {
	endings, bearers := make([][]string, len(paths)), map[string]int{}
	for i, whole := range paths {
		endings[i] = endingsOf(whole)
		for _, ending := range endings[i] {
			bearers[ending]++
		}
	}
	for _, s := range samples {
		bearers[s.Name]++
	}
	namesakes := map[string]int{}
	for i := range samples {
		if s := &samples[i]; !s.IsRecord {
			own := slices.IndexFunc(endings[0], func(ending string) bool { return bearers[ending] == 1 })
			s.Name, endings = endings[0][max(own, 0)], endings[1:]
		}
		namesakes[samples[i].Name]++
	}
	seen := map[string]int{}
	for i, s := range samples {
		if namesakes[s.Name] > 1 {
			seen[s.Name]++
			samples[i].Name = fmt.Sprintf("%s#%d", s.Name, seen[s.Name])
		}
	}
}

// endingsOf returns ever longer ends of a path without its suffixes, and then with them.
func endingsOf(whole string) (endings []string) {
	commit, file, versioned := document.CutCommit(whole)
	folders := strings.FieldsFunc(path.Dir(file), func(r rune) bool { return r == '/' })
	if folders = slices.DeleteFunc(folders, func(folder string) bool { return folder == "." }); versioned {
		folders = slices.Insert(folders, 0, commit)
	}
	for _, ending := range slices.Compact([]string{document.Stem(file), path.Base(file)}) {
		endings = append(endings, ending)
		for _, folder := range slices.Backward(folders) {
			ending = folder + "/" + ending
			endings = append(endings, ending)
		}
	}
	return endings
}
