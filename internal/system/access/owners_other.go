//go:build !unix

package access

import "io/fs"

func owners(fs.FileInfo) (user, group int) { return -1, nobody }

// Names returns the number of hard links to a file, where the system tells it.
func Names(fs.FileInfo) int { return 1 }
