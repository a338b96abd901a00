package queue

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

const (
	scratchPrefix = "gidx-worker-"
	// A live worker holds the lock in its directory. It adds the mark once it
	// does, so a marked directory whose lock is free was left by a dead one.
	scratchLock, scratchMark = "lock", "locked"
)

// claimScratch makes a worker's directory in parent, which by default is the
// system's for temporary files, and removes those of workers that were killed.
func claimScratch(parent string) (dir string, release func(), err error) {
	parent = cmp.Or(parent, os.TempDir())
	entries, _ := os.ReadDir(parent) // making the directory reports what is wrong
	for _, entry := range entries {
		if entry.IsDir() && strings.HasPrefix(entry.Name(), scratchPrefix) {
			removeIfAbandoned(filepath.Join(parent, entry.Name()))
		}
	}
	if dir, err = os.MkdirTemp(parent, scratchPrefix); err != nil {
		return "", nil, err
	}
	lock := flock.New(filepath.Join(dir, scratchLock))
	release = func() { _ = errors.Join(lock.Unlock(), os.RemoveAll(dir)) } // or the next worker does
	if err = lock.Lock(); err == nil {
		err = os.WriteFile(filepath.Join(dir, scratchMark), nil, 0o600)
	}
	if err != nil {
		release()
		return "", nil, err
	}
	return dir, release, nil
}

func removeIfAbandoned(dir string) {
	if _, err := os.Stat(filepath.Join(dir, scratchMark)); err != nil {
		return
	}
	lock := flock.New(filepath.Join(dir, scratchLock))
	if free, _ := lock.TryLock(); free {
		_ = errors.Join(lock.Unlock(), os.RemoveAll(dir)) // or the next worker does
	}
}
