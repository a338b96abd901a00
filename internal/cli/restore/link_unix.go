//go:build unix

package restore

import (
	"errors"
	"os"
	"path"
	"time"

	"golang.org/x/sys/unix"
)

// setLinkTime sets the time of a symbolic link itself, which package os cannot.
func setLinkTime(root *os.Root, name string, modified time.Time) error {
	when, err := unix.TimeToTimespec(modified)
	if modified.IsZero() || err != nil {
		return nil //nolint:nilerr // a time that the system cannot hold is as good as none
	}
	dir, err := root.Open(path.Dir(name))
	if err != nil {
		return err
	}
	err = unix.UtimesNanoAt(int(dir.Fd()), path.Base(name), []unix.Timespec{when, when}, unix.AT_SYMLINK_NOFOLLOW)
	return errors.Join(err, dir.Close())
}
