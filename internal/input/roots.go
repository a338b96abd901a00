package input

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

// roots are the real paths of the only directories that may be read. With
// none, anything may.
type roots []string

var errOutside = errors.New("it is outside the directories that may be read")

func resolveRoots(dirs []string) (roots, error) {
	var r roots
	for _, dir := range dirs {
		resolved, err := realPath(dir)
		if err != nil {
			return nil, fmt.Errorf("allowed directory %s: %w", dir, source.Cause(err))
		}
		r = append(r, resolved)
	}
	return r, nil
}

// Confine checks that path exists within one of dirs, wherever its links lead.
func Confine(dirs []string, path string) error {
	allowed, err := resolveRoots(dirs)
	if err != nil {
		return err
	}
	return allowed.check(path)
}

func realPath(path string) (string, error) {
	path, err := Config{}.locate(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// below returns path relative to dir, and whether it is dir or inside it.
func below(dir, path string) (string, bool) {
	rel, err := filepath.Rel(dir, path)
	return rel, err == nil && filepath.IsLocal(rel)
}

// find returns the root that holds path, and the way from there.
func (r roots) find(path string) (root, rel string, err error) {
	resolved, err := realPath(path)
	if err != nil {
		resolved = path // so that an error tells nothing of what exists outside
	}
	for _, root := range r {
		if rel, ok := below(root, resolved); ok {
			return root, rel, err
		}
	}
	return "", "", fmt.Errorf("%w, %q", errOutside, []string(r))
}

func (r roots) check(path string) (err error) {
	if len(r) > 0 {
		_, _, err = r.find(path)
	}
	return err
}

// open cannot be led outside by a link that appears after the check.
func (r roots) open(path string) (*os.File, error) {
	if len(r) == 0 {
		return os.Open(path)
	}
	root, rel, err := r.find(path)
	if err != nil {
		return nil, err
	}
	return os.OpenInRoot(root, rel)
}
