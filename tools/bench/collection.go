package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
)

// A collection is NAME.fa.zst or NAME.tar.zst in the data folder.
type collection struct {
	name, kind string // kind is ".fa" or ".tar"
	data, dir  string // the data folder, and its own part of the work directory
	sets       []*patternSet
}

// A patternSet is patterns/NAME.mM with its .expected file.
type patternSet struct {
	length   int
	patterns [][]byte
	expected []answer
	// crossing is each pattern's further hits in the flat text.
	crossing []int64
}

// An answer is a line of an .expected file.
type answer struct{ hits, documents, offsetSum int64 }

func (c *collection) packed() string { return filepath.Join(c.data, c.name+c.kind+".zst") }

// file returns the path of a work file.
func (c *collection) file(name string) string { return filepath.Join(c.dir, name) }

func findCollections(data, work string) (found []*collection, _ error) {
	entries, err := os.ReadDir(data)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if entry.Name() == readsFile { // queries, and no collection
			continue
		}
		for _, kind := range []string{".fa", ".tar"} {
			if name, ok := strings.CutSuffix(entry.Name(), kind+".zst"); ok && !strings.HasPrefix(entry.Name(), ".") {
				found = append(found, &collection{name: name, kind: kind, data: data, dir: filepath.Join(work, name)})
			}
		}
	}
	slices.SortFunc(found, func(a, b *collection) int { return strings.Compare(a.name, b.name) })
	for i := 1; i < len(found); i++ {
		if found[i].name == found[i-1].name {
			return nil, fmt.Errorf("%s and %s have one name; rename one", found[i-1].packed(), found[i].packed())
		}
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%s holds no NAME.fa.zst or NAME.tar.zst", data)
	}
	return found, nil
}

// choose returns those of all that a flag names, or with no names all.
func choose[T any](flag string, all []T, nameOf func(T) string, names []string) (chosen []T, _ error) {
	var known []string
	for _, item := range all {
		known = append(known, nameOf(item))
		if len(names) == 0 || slices.Contains(names, nameOf(item)) {
			chosen = append(chosen, item)
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s: nothing is called %q; the choices are %s", flag, name, strings.Join(known, ", "))
		}
	}
	return chosen, nil
}

func (c *collection) readPatterns(ctx context.Context) error {
	dir := filepath.Join(c.data, "patterns")
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		suffix, ok := strings.CutPrefix(entry.Name(), c.name+".m")
		if length, err := strconv.Atoi(suffix); ok && err == nil {
			set := &patternSet{length: length}
			if err := set.read(ctx, filepath.Join(dir, entry.Name())); err != nil {
				return err
			}
			c.sets = append(c.sets, set)
		}
	}
	if len(c.sets) == 0 {
		return fmt.Errorf("%s holds no patterns for %s, such as %[2]s.m32", dir, c.name)
	}
	slices.SortFunc(c.sets, func(a, b *patternSet) int { return a.length - b.length })
	return nil
}

func (s *patternSet) read(ctx context.Context, path string) error {
	reader, err := patterns.Open(ctx, path, nil, patterns.Options{Format: "pizzachili"})
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	for {
		pattern, err := reader.Next()
		if errors.Is(err, io.EOF) && len(s.patterns) > 0 {
			return s.readExpected(path + ".expected")
		} else if err != nil {
			return fmt.Errorf("reading %s: %w", path, err)
		} else if len(pattern.Text) != s.length {
			return fmt.Errorf("%s: its patterns have %d bytes, not the %d of its name", path, len(pattern.Text), s.length)
		}
		s.patterns = append(s.patterns, pattern.Text)
	}
}

func (s *patternSet) readExpected(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(text)) {
		var a answer
		if _, err := fmt.Sscan(line, &a.hits, &a.documents, &a.offsetSum); err != nil {
			return fmt.Errorf("%s:%d: want occurrences, documents and a sum of offsets: %w", path, len(s.expected)+1, err)
		}
		s.expected = append(s.expected, a)
	}
	if len(s.expected) != len(s.patterns) {
		return fmt.Errorf("%s has %d lines for %d patterns", path, len(s.expected), len(s.patterns))
	}
	return nil
}

// total returns the hits of all patterns: in the documents, or in the flat text.
func (s *patternSet) total(flat bool) (sum int64) {
	for i, a := range s.expected {
		if sum += a.hits; flat {
			sum += s.crossing[i]
		}
	}
	return sum
}

// typical returns the set that stands for all in the plot and in whole
// processes: that of 32 bytes, or else the longest below it, or the shortest.
func (c *collection) typical() *patternSet {
	best := c.sets[0]
	for _, set := range c.sets {
		if set.length <= 32 {
			best = set
		}
	}
	return best
}
