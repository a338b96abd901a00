package restore

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/system/access"
)

// permissions keep what is restored from those who cannot read the index.
type permissions struct {
	// known and unknown mask the modes of the entries that have one, and of the others.
	known, unknown fs.FileMode
	// fresh says that the destination was just made.
	fresh bool
}

func (p permissions) modeOf(e entry) fs.FileMode { return e.mode.Perm() & p.known }

// makeDestination makes the folder if there is none, and no more open than the index.
//
// Files get their own modes back if that folder guards them, or if the index is private
// because some of them are. Otherwise its owner has closed the index, and they stay closed.
func makeDestination(ctx context.Context, to Destination, entries []entry) (p permissions, _ error) {
	dir := filepath.Clean(to.Dir)
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return p, err
	}
	readers := access.NewAudience(filepath.Join(dir, "_"))
	for _, part := range to.Indexes {
		readers.Limit(part.Name)
	}
	err := os.Mkdir(dir, readers.Mask(filepath.Dir(dir)))
	if p.fresh = err == nil; !p.fresh && !errors.Is(err, fs.ErrExist) {
		return p, err
	}
	info, err := os.Stat(dir)
	if err != nil {
		return p, err
	}
	p.known, p.unknown = fs.ModePerm, readers.Mask(dir)
	isPrivate := func(e entry) bool { return e.mode != 0 && e.mode&0o004 == 0 }
	if info.Mode()&0o011&^p.unknown != 0 && !slices.ContainsFunc(entries, isPrivate) {
		if p.known = p.unknown; slices.ContainsFunc(entries, func(e entry) bool { return e.mode != 0 }) {
			hclog.FromContext(ctx).Info("the index is private and the folder is not, so the files are made private; in a new folder they get their own modes")
		}
	}
	return p, nil
}
