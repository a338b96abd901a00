// Package access keeps an output from being read by anyone who could not read all its
// inputs. It goes by the permissions of Unix, and does nothing on Windows.
package access

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gidx-pipe/gidx/internal/text/address"
)

// An Audience is those who may read an output: everyone, one group, or only its owner.
type Audience struct {
	output string
	real   string // the path of its folder, without links
	fresh  fs.FileMode
	group  int // or everyone, or nobody
	seen   map[string]bool
}

const everyone, nobody = -1, -2

// NewAudience returns that of the output at a path, which starts as everyone.
func NewAudience(output string) *Audience {
	return &Audience{output: output, real: realPath(filepath.Dir(output)), group: everyone, seen: map[string]bool{}}
}

// realPath returns the absolute path without links, as far as it exists.
func realPath(path string) string {
	path, _ = filepath.Abs(path) // which fails only if there is no working directory
	actual, err := filepath.EvalSymlinks(path)
	if parent := filepath.Dir(path); err != nil && parent != path {
		return filepath.Join(realPath(parent), filepath.Base(path))
	}
	return actual
}

// Limit leaves out those who cannot read the file or folder at path, or reach it. A
// folder above both it and the output does not count, since it guards both. Nobody else is known to reach an address.
func (a *Audience) Limit(path string) {
	if address.Is(path) {
		a.group = nobody
	}
	info, err := os.Lstat(path)
	if err == nil && info.Mode()&fs.ModeSymlink != 0 {
		path = realPath(path)
		info, err = os.Lstat(path)
	}
	if err != nil || a.group == nobody {
		return // whoever reads the input reports an error
	}
	if old, err := os.Stat(a.output); err == nil && os.SameFile(info, old) {
		return // it keeps its access
	}
	a.narrow(path, info, 0o4)
	if dir := filepath.Dir(path); !a.seen[dir] {
		a.seen[dir] = true
		const separator = string(filepath.Separator)
		for dir = realPath(dir); dir != filepath.Dir(dir) && !strings.HasPrefix(a.real+separator, dir+separator); dir = filepath.Dir(dir) {
			if info, err := os.Stat(dir); err == nil {
				a.narrow(dir, info, 0o1)
			}
		}
	}
}

// LimitToOpen is Limit for a file that is open, such as standard input.
func (a *Audience) LimitToOpen(file *os.File) {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		a.narrow(file.Name(), info, 0o4)
	}
}

// narrow leaves out those who lack a permission. With an ACL, the mode does not say who they are.
func (a *Audience) narrow(path string, info fs.FileInfo, permission fs.FileMode) {
	_, group := owners(info)
	switch mode := info.Mode(); {
	case runtime.GOOS == "windows":
	case mode&(permission<<3) == 0 || readACL(path) != nil:
		a.group = nobody
	case mode&permission != 0:
	case a.group == everyone || a.group == group:
		a.group = group
	default:
		a.group = nobody
	}
}

// Mask returns the permissions that a file may have. It is at path, or is new in the folder at path.
func (a *Audience) Mask(path string) fs.FileMode {
	if a.group == everyone {
		return fs.ModePerm
	}
	if info, err := os.Stat(path); err == nil && readACL(path) == nil {
		if _, group := owners(info); group == a.group && (!info.IsDir() || info.Mode()&fs.ModeSetgid != 0 || group == os.Getegid()) {
			return 0o770
		}
	}
	return 0o700
}

// Create makes the temporary file for the output, which only its owner can open.
func (a *Audience) Create(path string) (*os.File, error) {
	// A first file shows what the umask and the folder give a new one. Someone may have
	// opened it, so it is not used.
	probe, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	if info, err := probe.Stat(); err == nil {
		a.fresh = info.Mode().Perm()
	}
	_ = probe.Close() // it is empty
	if err := os.Remove(path); err != nil {
		return nil, err
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
}

// Grant gives the file from Create the access of the output that it is to replace, or
// else that of a new file, within the audience. What cannot be set leaves the access
// narrower. It reports whether that is less than the old output had.
func (a *Audience) Grant(file *os.File) (narrowed bool) {
	old, err := os.Stat(a.output)
	if err != nil {
		_ = file.Chmod(a.fresh & a.Mask(file.Name())) // a file system without permissions refuses
		return false
	}
	mode, acl := old.Mode().Perm(), readACL(a.output)
	owner, group := owners(old)
	sameGroup := runtime.GOOS == "windows" || file.Chown(owner, group) == nil || file.Chown(-1, group) == nil
	switch {
	case acl != nil && (!sameGroup || a.group != everyone) || writeACL(file, acl) != nil:
		mode &= 0o700
	case !sameGroup: // the two groups' members count as others in turn
		both := mode & (mode >> 3) & 0o7
		mode = mode&0o700 | both<<3 | both
	}
	mode &= a.Mask(file.Name())
	_ = file.Chmod(mode) // as above
	return mode&0o044 != old.Mode()&0o044
}
