//go:build !unix

package input

import (
	"io/fs"
	"path/filepath"
)

// An identity is the same for a file and the symbolic links to it.
type identity string

func identify(file string, _ fs.FileInfo) (id identity, known bool) {
	target, err := filepath.EvalSymlinks(file)
	return identity(target), err == nil
}
