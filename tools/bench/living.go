package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/stages/query"
)

const (
	removeSeconds = "remove_s"
	logSeconds    = "log_s"
	fullBuild     = "build"
	gitTool       = "git"
)

var removePart = &part{
	name: "remove", title: "Removing", collections: []string{bacteria},
	measure: (*trial).measureRemoval,
	targets: []target{{"Time to remove one assembly, over that to build", []string{bacteria}, atMost, 0.5, ratio(removeSeconds, gidx, fullBuild)}},
	tables:  func(all results) string { return all.secondsTable(removeSeconds, gidx, "remove", fullBuild, "build") },
}

// logPart measures the repository of --git. It needs no collection, and is filed
// under that of versions.
var logPart = &part{
	name: "log", title: "Git history", collections: []string{history},
	measure: (*trial).measureLog,
	targets: []target{{"`log`, times as fast as `git log --all -S`", []string{history}, atLeast, 20, ratio(logSeconds, gitTool, gidx)}},
	tables: func(all results) string {
		return all.secondsTable(logSeconds, gidx, "log", gitTool, "git log --all -S")
	},
}

// logPatterns occur in the time zone database, from seldom to very often.
var logPatterns = []string{"Europe/Kyiv", "leap second", "Rule"}

func (all results) secondsTable(what, ours, ourTitle, other, otherTitle string) string {
	rows := [][]string{{"Command", "Seconds"}}
	for _, r := range all {
		if !math.IsNaN(r.figure(what, ours)) {
			rows = append(rows, []string{literal(ourTitle), cell(r.figure(what, ours))}, []string{literal(otherTitle), cell(r.figure(what, other))})
		}
	}
	return table(1, rows)
}

// measureRemoval removes the source of the middle document from a fresh index, and
// times that beside the build of that index.
func (t *trial) measureRemoval(ctx context.Context) error {
	t.phase.Method = "Runs of each removal: " + t.builds.String()
	return t.interleave(ctx, t.builds, []side{{gidx, func() error {
		built, err := t.build(ctx, variants[0])
		if err != nil {
			return err
		}
		t.phase.add(removeSeconds, fullBuild, built.Elapsed.Seconds())
		data, err := os.ReadFile(t.file(variants[0].file))
		if err != nil {
			return err
		}
		source, left, err := middleSource(data)
		if err != nil {
			return err
		}
		path := t.file("removed.gidx")
		if err := os.WriteFile(path, data, 0o666); err != nil {
			return err
		}
		defer func() { _ = os.Remove(path) }() // the next run overwrites what stays
		removal, err := execute(ctx, nil, t.binary, "remove", "--quiet", "--source", source, "--", path)
		if err != nil {
			return err
		}
		t.phase.add(removeSeconds, gidx, removal.Elapsed.Seconds())
		rows, _, err := output(ctx, t.binary, "docs", "--", path)
		if got := strings.Count(rows, "\n"); err == nil && got != left {
			t.phase.disagreef("removing %s leaves %d documents, not %d", source, got, left)
		}
		return err
	}}})
}

// middleSource returns the source of an index's middle document, and how many
// documents have another.
func middleSource(data []byte) (source string, others int, err error) {
	index, err := query.FromBytes(data)
	if err != nil {
		return "", 0, err
	}
	if source, err = index.Source(index.NumDocuments() / 2); err != nil {
		return "", 0, err
	}
	for d, err := range index.Documents() {
		if err != nil {
			return "", 0, err
		}
		if d.Source != source {
			others++
		}
	}
	return source, others, nil
}

// measureLog times all of logPatterns on each side, after checking that both find
// the same commits.
func (t *trial) measureLog(ctx context.Context) error {
	if t.repository == "" {
		t.leaveOut("no repository was given with --git")
		return nil
	}
	if !t.has(gitTool) {
		return nil
	}
	path := t.file("repository.gidx")
	if _, err := execute(ctx, nil, t.binary, "build", "--quiet", "--force", "--layout=fast", "-o", path, "--git", t.repository); err != nil {
		return err
	}
	commits, _, err := output(ctx, gitTool, "-C", t.repository, "rev-list", "--all", "--count")
	if err != nil {
		return err
	}
	t.phase.notef("The repository has %s commits, and `log` is timed on %q together", strings.TrimSpace(commits), logPatterns)
	for _, pattern := range logPatterns {
		if err := t.checkLog(ctx, path, pattern); err != nil {
			return err
		}
	}
	timed := func(who string, argv ...string) side {
		return side{who, func() error {
			var seconds float64
			for _, pattern := range logPatterns {
				usage, err := execute(ctx, nil, append(slices.Clip(argv), pattern)...)
				if err != nil {
					return err
				}
				seconds += usage.Elapsed.Seconds()
			}
			t.phase.add(logSeconds, who, seconds)
			return nil
		}}
	}
	return t.interleave(ctx, t.queries, []side{
		timed(gidx, t.binary, "log", "--threads", "1", path),
		timed(gitTool, gitTool, "-C", t.repository, "log", "--all", "-S"),
	})
}

// checkLog compares the commits that are no merges with those that git finds when
// it does not look for renames.
func (t *trial) checkLog(ctx context.Context, path, pattern string) error {
	sets := map[string]map[string]bool{}
	for who, argv := range map[string][]string{
		gidx:     {t.binary, "log", path, pattern},
		gitTool:  {gitTool, "-C", t.repository, "log", "--all", "--no-renames", "--format=%H", "-S", pattern},
		"merges": {gitTool, "-C", t.repository, "rev-list", "--all", "--merges"},
	} {
		rows, _, err := output(ctx, argv...)
		if err != nil {
			return fmt.Errorf("searching the history for %q: %w", pattern, err)
		}
		sets[who] = map[string]bool{}
		for row := range strings.Lines(rows) {
			sets[who][strings.Fields(row)[0]] = true
		}
	}
	maps.DeleteFunc(sets[gidx], func(commit string, _ bool) bool { return sets["merges"][commit] })
	if !maps.Equal(sets[gidx], sets[gitTool]) {
		t.phase.disagreef("log finds %d commits for %q, and git %d or others", len(sets[gidx]), pattern, len(sets[gitTool]))
	}
	return nil
}
