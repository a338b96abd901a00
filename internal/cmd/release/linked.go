package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	code = regexp.MustCompile("(?ms)^ *```.*?^ *```|`[^`\n]*`")
	// localLink matches a Markdown link without a scheme, and gives its file.
	localLink = regexp.MustCompile(`\]\(([^)\s:#]+)(?:#[^)\s]*)?\)`)
)

// withLinked returns, sorted, the files at or under paths and all that their
// pages link to, so that no link is dead in an archive.
func withLinked(paths []string) ([]string, error) {
	files := map[string]bool{}
	visit := func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && isLeftover(entry.Name()):
			return filepath.SkipDir
		case entry.IsDir() || isLeftover(entry.Name()) || files[path]:
			return nil
		}
		files[path] = true
		if filepath.Ext(path) != ".md" {
			return nil
		}
		page, err := os.ReadFile(path)
		for _, link := range localLink.FindAllStringSubmatch(code.ReplaceAllString(string(page), ""), -1) {
			paths = append(paths, filepath.Join(filepath.Dir(path), link[1]))
		}
		return err
	}
	for next := 0; next < len(paths); next++ { // visit adds to paths
		if err := filepath.WalkDir(paths[next], visit); err != nil {
			return nil, err
		}
	}
	return slices.Sorted(maps.Keys(files)), nil
}

// isLeftover reports whether a file is one that running the examples leaves in a checkout.
func isLeftover(name string) bool {
	return strings.HasPrefix(name, ".") || name == "__pycache__" || strings.HasSuffix(name, ".gidx")
}
