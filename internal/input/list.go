package input

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input/source"
)

// List returns the input in the order in which it is read, and the history of
// Config.Git, if any. It fails if anything that c names is missing or unreadable.
func List(ctx context.Context, c Config) ([]Unit, *history.History, error) {
	if err := c.validate(); err != nil {
		return nil, nil, err
	}
	if c.listed {
		return c.units, nil, nil
	}
	l := &lister{ctx: ctx, config: c, notes: newNotes(hclog.FromContext(ctx)), listed: map[identity]int{}}
	l.findOutputs()
	for _, given := range c.Paths {
		if file, err := c.locate(given); err == nil && !isLink(strings.TrimRight(file, "/")) {
			if actual, err := filepath.EvalSymlinks(file); err == nil {
				l.given = append(l.given, actual)
			}
		}
	}
	for _, given := range c.Paths {
		if err := l.addGiven(given); err != nil {
			return nil, nil, err
		}
	}
	if c.Git != "" {
		if err := l.addGit(); err != nil {
			return nil, nil, fmt.Errorf("git repository %s: %w", c.Git, err)
		}
	}
	l.notes.summarise()
	return l.units, l.history, nil
}

type lister struct {
	ctx     context.Context
	config  Config
	notes   *notes
	units   []Unit
	history *history.History

	// listed has, for each file, the unit that reads it.
	listed map[identity]int

	// given are the real paths of those of Config.Paths that are no links.
	given []string

	// homes are the directories that hold the outputs.
	outputs, sidecars, homes []fs.FileInfo
	// trees are the real paths of the directory that the user named and of
	// those that links have led to from there.
	trees []string
}

// A found file has three paths: for the system, for the user, and for globs.
type found struct {
	file, name, below string
	// given says that the user named this very file.
	given bool
}

func (f found) fail(err error) error { return fmt.Errorf("%s: %w", f.name, source.Cause(err)) }

func (l *lister) findOutputs() {
	for _, output := range l.config.outputs {
		if info, err := os.Stat(output); err == nil {
			l.outputs = append(l.outputs, info)
		}
		if info, err := os.Stat(filepath.Dir(output)); err == nil {
			l.homes = append(l.homes, info)
		}
		for _, sidecar := range indexfile.Sidecars(output) {
			if info, err := os.Stat(sidecar); err == nil {
				l.sidecars = append(l.sidecars, info)
			}
		}
	}
}

func (l *lister) addGiven(given string) error {
	if given == stdinPath {
		l.addPipe(found{file: stdinPath, name: stdinName})
		return nil
	}
	file, err := l.config.locate(given)
	if err != nil {
		return err
	}
	if _, err := os.Lstat(file); err != nil && strings.ContainsAny(given, globCharacters) {
		return l.addGlob(given)
	}
	return l.addTop(found{file: file, name: filepath.ToSlash(given), given: true})
}

func childName(dir, name string) string {
	switch {
	case name == ".":
		return dir
	case dir == "." || dir == "./":
		return name
	}
	return strings.TrimRight(filepath.ToSlash(dir), "/") + "/" + name
}

func (l *lister) addTop(f found) error {
	l.trees = nil
	return l.add(f, true)
}

// add lists a file or directory. Only one that may be a link can lead round in
// a loop.
func (l *lister) add(f found, mayBeLink bool) error {
	if err := l.ctx.Err(); err != nil {
		return err
	}
	if l.config.excludes(f.below, f.name) {
		l.notes.filter(f.name)
		return nil
	}
	info, err := os.Stat(f.file)
	if err != nil && !f.given && isLink(f.file) && !errors.Is(err, fs.ErrPermission) {
		return l.addLink(f) // it is broken, or loops
	}
	switch {
	case err != nil:
		return l.refuse(f, err)
	case info.IsDir() && !f.given && slices.ContainsFunc(l.outputs, func(output fs.FileInfo) bool { return os.SameFile(info, output) }):
		l.notes.log.Info("skipped the work directory", "path", f.name)
		return nil
	case info.IsDir():
		return l.addDirectory(f, info, mayBeLink)
	case info.Mode().IsRegular():
		return l.addFile(f, info, mayBeLink && isLink(f.file))
	case !f.given:
		l.notes.skip(f.name, "a device, pipe or socket")
		return nil
	case info.Mode()&fs.ModeNamedPipe != 0:
		l.addPipe(f)
		return nil
	}
	return f.fail(errors.New("it is a device or socket, which is not read; to index what it gives, pipe it to -"))
}

// refuse returns the error of a file or directory, unless that only lacks
// permission and Config.KeepGoing leaves it for the stream to report.
func (l *lister) refuse(f found, err error) error {
	if !l.config.KeepGoing || !errors.Is(err, fs.ErrPermission) {
		return f.fail(err)
	}
	l.units = append(l.units, Unit{File: f.file, Name: f.name, Unreadable: true})
	return nil
}

func isLink(file string) bool {
	info, err := os.Lstat(file)
	return err == nil && info.Mode()&fs.ModeSymlink != 0
}

func (l *lister) addPipe(f found) {
	l.units = append(l.units, Unit{File: f.file, Name: f.name, Pipe: true, Sift: len(l.config.Include) > 0})
}

// linkAt returns the unit for a symbolic link that is not followed.
func linkAt(file, name string) (u Unit, err error) {
	info, err := os.Lstat(file)
	if err == nil {
		u = Unit{File: file, Name: name, Mode: fs.ModeSymlink | fs.ModePerm, Modified: info.ModTime().UTC()}
		u.Link, err = os.Readlink(file)
	}
	if err != nil {
		return u, fmt.Errorf("%s: %w", name, source.Cause(err))
	}
	return u, nil
}

func (l *lister) addLink(f found) error {
	if !l.config.includes(f.below, f.name) && !f.given {
		return nil
	}
	u, err := linkAt(f.file, f.name)
	l.units = append(l.units, u)
	return err
}

func (l *lister) addDirectory(dir found, info fs.FileInfo, mayBeLink bool) error {
	if mayBeLink {
		if fresh, err := l.enterTree(dir); err != nil {
			return err
		} else if !fresh {
			return l.addLink(dir)
		}
	}
	entries, err := os.ReadDir(dir.file) // sorted by name
	if err != nil {
		return l.refuse(dir, err)
	}
	self := Unit{File: dir.file, Name: dir.name, Mode: keptOf(info.Mode()), Modified: info.ModTime().UTC()}
	if slices.ContainsFunc(l.homes, func(home fs.FileInfo) bool { return os.SameFile(info, home) }) {
		self.Modified = time.Time{} // writing the index changes it
	}
	l.units = append(l.units, self)
	own := len(l.units)
	for _, e := range entries {
		child := found{file: join(dir.file, e.Name()), name: childName(dir.name, e.Name()), below: path.Join(dir.below, e.Name())}
		if err := l.add(child, e.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0); err != nil {
			return err
		}
	}
	if len(l.units) == own && !l.config.includes(dir.below, dir.name) { // nothing in it was chosen
		l.units = l.units[:own-1]
	}
	return nil
}

// enterTree reports whether a directory is apart from all that are being read.
// That ends loops, and also mazes of links with exponentially many paths.
func (l *lister) enterTree(dir found) (bool, error) {
	target, err := filepath.EvalSymlinks(dir.file)
	if err != nil {
		return false, dir.fail(err)
	}
	parent, err := filepath.EvalSymlinks(dir.file[:strings.LastIndexByte(dir.file, filepath.Separator)+1])
	if err != nil {
		return false, dir.fail(err)
	}
	readAnyway := func(given string) bool { _, inside := below(given, target); return inside }
	if isLink(dir.file) && slices.ContainsFunc(l.given, readAnyway) {
		return false, nil
	}
	for _, tree := range l.trees {
		_, inside := below(tree, target)
		_, aboveLink := below(target, parent)
		_, aboveStart := below(target, l.trees[0])
		if inside || aboveLink || aboveStart {
			return false, nil
		}
	}
	l.trees = append(l.trees, target)
	return true, nil
}

func (l *lister) addFile(f found, info fs.FileInfo, byLink bool) error {
	same := func(other fs.FileInfo) bool { return os.SameFile(info, other) }
	if slices.ContainsFunc(l.sidecars, same) {
		return nil
	}
	if f.given {
		f.below = filepath.Base(f.name)
	}
	included := l.config.includes(f.below, f.name)
	if !included && !f.given || l.config.excludes(f.below, f.name) {
		l.notes.filter(f.name)
		return nil
	}
	if slices.ContainsFunc(l.outputs, same) {
		if f.given { // to skip it would drop documents that the user wants in the result
			return f.fail(errors.New("it is both an input and the index being written: append adds to an index, and --exclude keeps it out of the inputs"))
		}
		l.notes.log.Info("skipped the output file", "path", f.name)
		return nil
	}
	if err := l.probe(f, info); err != nil {
		return l.refuse(f, err)
	}
	l.units = append(l.units, Unit{File: f.file, Name: f.name, Size: info.Size(), Mode: info.Mode().Perm(), Modified: info.ModTime().UTC(), Sift: !included})
	return l.readOnce(info, byLink)
}

// readOnce keeps a symbolic link to a file that is read anyway as a link. The file is
// that of the last unit, and the link may be that unit or an earlier one.
func (l *lister) readOnce(info fs.FileInfo, byLink bool) (err error) {
	last := len(l.units) - 1
	id, known := identify(l.units[last].File, info)
	first, listed := l.listed[id]
	link := &l.units[last]
	switch {
	case !known || listed && info.Size() == 0 && !byLink:
		return nil
	case !listed:
		l.listed[id] = last
		return nil
	case filepath.Clean(link.File) == filepath.Clean(l.units[first].File): // it was named twice
		l.units = l.units[:last]
		return nil
	case byLink:
	case isLink(l.units[first].File):
		link, l.listed[id] = &l.units[first], last
	default:
		l.notes.once("two names lead to the same file, so its hits count twice; --exclude can leave one out", "first", l.units[first].Name, "second", link.Name)
		return nil
	}
	*link, err = linkAt(link.File, link.Name)
	return err
}

// probe keeps a build from failing after an hour on a file that it could never
// read, and from taking for text an index that was meant for -o or for merge.
func (l *lister) probe(f found, info fs.FileInfo) error {
	detected := f.given && l.config.format() == formatAuto
	if !detected && info.Mode().Perm()&0o004 != 0 {
		return nil
	}
	file, err := os.Open(f.file)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // it was only read
	head := make([]byte, indexfile.HeaderSize)
	if n, _ := file.ReadAt(head, 0); detected && indexfile.HasMagic(head[:n]) {
		return errors.New(`it is an index, not text: -o names the index to write, merge joins indexes, and input.format = "raw" would index its bytes`)
	}
	return nil
}
