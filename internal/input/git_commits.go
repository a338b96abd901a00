package input

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/history"
)

// A treeEntry is what a commit has at a path: a mode and an object id. Both are
// zeros where it has nothing.
type treeEntry struct{ mode, id string }

func (e treeEntry) exists() bool { return strings.Trim(e.mode, "0") != "" }
func (e treeEntry) isFile() bool { return strings.HasPrefix(e.mode, "100") }

// A treeChange is a path at which a commit differs from all its parents.
type treeChange struct {
	commit, path string
	before       []treeEntry // one for each parent
	after        treeEntry
}

// listCommits returns the commits of every ref but the stash and the backups of
// filter-branch, oldest first and parents before children, without their changes. It
// also says of each whether git shows a parent.
func listCommits(ctx context.Context, repo string) (commits []history.Commit, hasParents map[string]bool, err error) {
	// HEAD may be detached from every branch, or name one that has no commit yet.
	out, err := gitOutput(ctx, repo, nil, "rev-list", "--date-order", "--reverse", "--parents", "--format=%cd", "--date=raw", "--encoding=UTF-8",
		"--exclude=refs/stash", "--exclude=refs/original/*", "--exclude=refs/replace/*", "--all", "--ignore-missing", "HEAD", "--")
	if err != nil {
		return nil, nil, err
	}
	hasParents = map[string]bool{}
	for line := range strings.Lines(string(out)) {
		first, second, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch {
		case first == "commit":
			id, parents, _ := strings.Cut(second, " ")
			commits = append(commits, history.Commit{ID: id})
			hasParents[id] = parents != ""
		case len(commits) == 0:
			return nil, nil, fmt.Errorf("unexpected output from git rev-list: %.80q", line)
		default:
			// A date is like "1577836800 -0530". One that git cannot read is empty,
			// and counts as 1970, as it does in git.
			commit := &commits[len(commits)-1]
			commit.Seconds, _ = strconv.ParseInt(first, 10, 64)
			zone, _ := strconv.Atoi(second)
			commit.Zone = zone/100*60 + zone%100
		}
	}
	return commits, hasParents, nil
}

// listChanges returns the changes of the commits, in their order. Git compares
// only the trees that a commit changed, so the cost follows the number of changes,
// not commits times files, and no file's contents are read.
func listChanges(ctx context.Context, repo string, commits []history.Commit) ([]treeChange, error) {
	var ids []byte
	for _, commit := range commits {
		ids = append(append(ids, commit.ID...), '\n')
	}
	// For a merge, -c gives the files that differ from every parent.
	diff, err := startGit(ctx, repo, ids, "diff-tree", "--stdin", "-r", "--root", "-c", "--raw", "-z",
		"--no-renames", "--no-abbrev", "--no-ext-diff", "--no-textconv", "--ignore-submodules=none")
	if err != nil {
		return nil, err
	}
	defer diff.close()
	var changes []treeChange
	var change treeChange
	for {
		if err := change.read(diff.Reader); errors.Is(err, io.EOF) {
			return changes, diff.wait()
		} else if err != nil {
			return nil, err
		}
		changes = append(changes, change)
	}
}

// read parses the next change. Fields end with a zero byte, and are a commit's
// id, or a line like ":oldmode newmode oldid newid status" and then a path. A
// merge has a colon, an old mode and an old id for each parent.
func (c *treeChange) read(diff *bufio.Reader) error {
	for {
		field, err := diff.ReadString(0)
		if err != nil {
			return err
		}
		field = strings.TrimSuffix(field, "\x00")
		words := strings.Fields(strings.TrimLeft(field, ":"))
		parents := strings.Count(field, ":")
		switch {
		case parents == 0 && len(words) == 1:
			c.commit = words[0]
			continue
		case parents == 0 || len(words) != 2*parents+3:
			return fmt.Errorf("unexpected output from git diff-tree: %.80q", field)
		}
		entries := make([]treeEntry, parents+1)
		for i := range entries {
			entries[i] = treeEntry{words[i], words[parents+1+i]}
		}
		c.before, c.after = entries[:parents], entries[parents]
		c.path, err = diff.ReadString(0)
		c.path = strings.TrimSuffix(c.path, "\x00")
		return err
	}
}
