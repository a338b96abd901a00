package input

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

const globCharacters = "*?[{"

// selectChanges keeps the changes at the paths that the user gave, which start
// from the directory prefix of the repository. It fails if one selects nothing.
func selectChanges(changes []treeChange, prefix string, given []string) ([]treeChange, error) {
	if len(given) == 0 && prefix == "" {
		return changes, nil
	}
	if len(given) == 0 {
		given = []string{"."}
	}
	selected := map[string]bool{}
	for _, change := range changes {
		selected[change.path] = false
	}
	mark := func(selects func(file string) bool) (found bool) {
		for file := range selected {
			if selects(file) {
				selected[file], found = true, true
			}
		}
		return found
	}
	for _, wanted := range given {
		// As for files, a path that exists is never taken as a glob.
		literal := path.Join(prefix, filepath.ToSlash(wanted))
		if mark(func(file string) bool {
			return literal == "." || file == literal || strings.HasPrefix(file, literal+"/")
		}) {
			continue
		}
		glob := path.Join(escapeGlob(prefix), filepath.ToSlash(wanted))
		if !strings.ContainsAny(wanted, globCharacters) || !mark(func(file string) bool { return matches(glob, file) }) {
			return nil, fmt.Errorf("no commit has a file at %s", literal)
		}
	}
	return slices.DeleteFunc(changes, func(change treeChange) bool { return !selected[change.path] }), nil
}

// escapeGlob returns a glob that matches only name.
func escapeGlob(name string) string {
	var glob strings.Builder
	for _, c := range []byte(name) {
		if strings.IndexByte(globCharacters+`]}\`, c) >= 0 {
			glob.WriteByte('\\')
		}
		glob.WriteByte(c)
	}
	return glob.String()
}
