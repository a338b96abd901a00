//go:build unix

package access

import (
	"io/fs"
	"syscall"
)

func owners(info fs.FileInfo) (user, group int) {
	stat := info.Sys().(*syscall.Stat_t)
	return int(stat.Uid), int(stat.Gid)
}

// Names returns the number of hard links to a file.
func Names(info fs.FileInfo) int { return int(info.Sys().(*syscall.Stat_t).Nlink) }
