package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A version is a file's contents at some time.
type version struct{ path, blob string }

// A change is what a commit puts at a path.
type change struct {
	version
	commit, mode string
}

// addGit lists each version of each file under the first commit that has it,
// oldest first. Git compares only the trees that a commit changed, so the cost
// follows the number of changes, not commits times files.
func (l *lister) addGit() error {
	repo, err := l.config.locate(l.config.Git)
	if err != nil {
		return err
	}
	if info, err := os.Stat(repo); err != nil || !info.IsDir() {
		return errors.New("there is no such directory; a remote repository must be cloned first")
	}
	wanted, err := l.gitPaths(repo)
	if err != nil {
		return err
	}
	commits, err := gitOutput(l.ctx, repo, nil,
		"rev-list", "--date-order", "--reverse", "--exclude=refs/stash", "--exclude=refs/notes/*", "--all", "--")
	if err != nil {
		return err
	}
	// For a merge, -c gives the files that differ from every parent.
	diff, err := startGit(l.ctx, repo, commits, "diff-tree", "--stdin", "-r", "--root", "-c", "--raw", "-z",
		"--no-renames", "--no-abbrev", "--no-ext-diff", "--no-textconv", "--ignore-submodules=none")
	if err != nil {
		return err
	}
	defer diff.close()
	first := len(l.units)
	unmatched, err := l.addChanges(repo, diff.Reader, wanted)
	if err == nil {
		err = diff.wait()
	}
	if err != nil {
		return err
	} else if len(unmatched) > 0 {
		return fmt.Errorf("no commit has a file at %s", unmatched[0])
	}
	return l.measureBlobs(l.units[first:])
}

// gitPaths returns the paths to read, from the top of the repository. Naming a
// directory of a work tree as the repository means that directory.
func (l *lister) gitPaths(repo string) ([]string, error) {
	out, err := gitOutput(l.ctx, repo, nil, "rev-parse", "--is-shallow-repository", "--show-prefix")
	if err != nil {
		return nil, err
	}
	shallow, prefix, _ := strings.Cut(strings.TrimSuffix(string(out), "\n"), "\n")
	if shallow == "true" {
		l.notes.once("the repository is a shallow clone, so its older history is missing", "path", l.config.Git)
	}
	given := l.config.GitPaths
	if len(given) == 0 && prefix != "" {
		given = []string{"."}
	}
	var wanted []string
	for _, p := range given {
		wanted = append(wanted, path.Join(prefix, filepath.ToSlash(p)))
	}
	return wanted, nil
}

// selects reports whether a path from the user names file or a directory above
// it, literally or as a glob.
func selects(wanted, file string) bool {
	if wanted == "." || file == wanted || strings.HasPrefix(file, wanted+"/") {
		return true
	}
	return strings.ContainsAny(wanted, "*?[{") && matches(wanted, file)
}

// addChanges returns those of the wanted paths that no change has touched.
func (l *lister) addChanges(repo string, diff *bufio.Reader, wanted []string) ([]string, error) {
	unmatched, seen := slices.Clone(wanted), map[version]bool{}
	for c := (change{}); ; {
		if err := c.read(diff); errors.Is(err, io.EOF) {
			return unmatched, nil
		} else if err != nil {
			return nil, err
		}
		selected := func(p string) bool { return selects(p, c.path) }
		deleted := strings.Trim(c.mode, "0") == ""
		if deleted || seen[c.version] || len(wanted) > 0 && !slices.ContainsFunc(wanted, selected) {
			continue
		}
		unmatched, seen[c.version] = slices.DeleteFunc(unmatched, selected), true
		switch name := c.commit + ":" + c.path; {
		case l.config.excludes(c.path, c.path) || !l.config.includes(c.path, c.path):
			l.notes.filter(name)
		case !strings.HasPrefix(c.mode, "100"):
			l.notes.skip(name, "a symbolic link or submodule")
		default:
			l.units = append(l.units, Unit{File: repo, Name: name, Blob: c.blob})
		}
	}
}

// read parses the next change. Fields end with a zero byte, and are a commit's
// id, or a line like ":oldmode newmode oldid newid status" and then a path. A
// merge has a colon, an old mode and an old id for each parent.
func (c *change) read(diff *bufio.Reader) error {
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
		c.mode, c.blob = words[parents], strings.Clone(words[2*parents+1])
		c.path, err = diff.ReadString(0)
		c.path = strings.TrimSuffix(c.path, "\x00")
		return err
	}
}

// measureBlobs sets the units' sizes, and so finds missing objects early.
func (l *lister) measureBlobs(units []Unit) error {
	ids, n, err := blobIDs(units)
	if err != nil || n == 0 {
		return err
	}
	out, err := gitOutput(l.ctx, units[0].File, ids, "cat-file", "--batch-check", "--buffer")
	if err != nil {
		return err
	}
	rest := string(out)
	for i := range units {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		if units[i].Size, err = blobSize(line, units[i]); err != nil {
			return fmt.Errorf("%s: %w", units[i].Name, err)
		}
	}
	return nil
}
