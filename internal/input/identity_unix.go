//go:build unix

package input

import (
	"io/fs"
	"syscall"
)

// An identity is the same for all the names of a file.
type identity struct{ device, inode uint64 }

func identify(_ string, info fs.FileInfo) (id identity, known bool) {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok || stat.Ino == 0 { // some network file systems number no file
		return identity{}, false
	}
	return identity{uint64(stat.Dev), stat.Ino}, true //nolint:unconvert // its type differs between systems
}
