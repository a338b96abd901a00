package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

const (
	appendSeconds = "The mean append, or the build"
	appendBytes   = "appended_bytes"
	// nights is how many parts a file of records is appended in.
	nights = 200
)

var appendPart = &part{
	name: "append", title: "Appending", collections: []string{genomes, tenfold, bacteria},
	measure: (*trial).measureAppends,
	tables: func(all results) string {
		return "The records of the genomes come in 200 appends, and the assemblies one at a time.\n\n" + all.timeTable(every, []string{appendSeconds}, fullBuild)
	},
	targets: []target{
		{"The file at the end, over that of one build", []string{genomes, tenfold, bacteria}, atMost, 1.5, ratio(appendBytes, gidx, fullBuild)},
		{"The mean append, over the build's time", []string{genomes, bacteria}, atMost, 0.33, ratio(appendSeconds, gidx, fullBuild)},
		{"The mean append, over the build's time", []string{tenfold}, atMost, 0.1, ratio(appendSeconds, gidx, fullBuild)},
	},
}

func (t *trial) measureAppends(ctx context.Context) (err error) {
	dir := t.file("parts")
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	paths, err := t.writeParts(ctx, dir, nights)
	if err != nil {
		return err
	}
	files := map[string]string{gidx: filepath.Join(dir, "appended.gidx"), fullBuild: filepath.Join(dir, "built.gidx")}
	var seconds float64
	for _, path := range paths {
		usage, err := execute(ctx, nil, t.binary, "append", "--quiet", "--create", "--", files[gidx], path)
		if seconds += usage.Elapsed.Seconds(); err != nil {
			return err
		}
	}
	t.phase.add(appendSeconds, gidx, seconds/float64(len(paths)))
	build := slices.Concat([]string{t.binary, "build", "--quiet", "--force", "-o", files[fullBuild], "--"}, paths)
	if err := t.interleave(ctx, t.queries, []side{t.timed(ctx, appendSeconds, fullBuild, build...)}); err != nil {
		return err
	}
	for who, path := range files {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		t.phase.add(appendBytes, who, float64(info.Size()))
	}
	if _, err := execute(ctx, nil, slices.Concat([]string{t.binary, "verify", "--quiet", "--", files[gidx]}, paths)...); err != nil {
		t.phase.disagreef("the appended index fails verify")
	}
	return nil
}

// writeParts fills a new folder with the members of an archive, or with some files of records.
func (t *trial) writeParts(ctx context.Context, dir string, most int) (paths []string, err error) {
	if err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o777)); err != nil {
		return nil, err
	}
	if t.kind == ".tar" {
		_, err = execute(ctx, nil, tarTool, "-x", "-C", dir, "-f", t.inputFile())
	} else {
		err = splitRecords(t.inputFile(), dir, (t.text.Documents+most-1)/most)
	}
	err = errors.Join(err, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths = append(paths, path)
		}
		return err
	}))
	return paths, err
}

func splitRecords(path, dir string, each int) error {
	text, err := os.ReadFile(path)
	for part := 0; len(text) > 0 && err == nil; part++ {
		end := 0
		for range each {
			record, _, _ := bytes.Cut(text[end:], []byte("\n>"))
			end = min(end+len(record)+1, len(text))
		}
		text, err = text[end:], os.WriteFile(filepath.Join(dir, fmt.Sprintf("%04d.fa", part)), text[:end], 0o666)
	}
	return err
}
