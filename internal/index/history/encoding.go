package history

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
)

// Encode returns the section that docs/format.md specifies under "history".
func (h *History) Encode() ([]byte, error) {
	var w writer
	paths := map[string]int{}
	var pathList []string
	for _, v := range h.Versions {
		if _, ok := paths[v.Path]; !ok {
			paths[v.Path] = len(pathList)
			pathList = append(pathList, v.Path)
		}
	}
	w.number(len(pathList))
	for _, path := range pathList {
		w.bytes([]byte(path))
	}
	w.number(len(h.Gaps))
	for _, path := range h.Gaps {
		w.reference(paths, path)
	}

	commits := make(map[string]int, len(h.Commits))
	var previous int64
	w.number(len(h.Commits))
	for i, commit := range h.Commits {
		commits[commit.ID] = i
		w.id(commit.ID)
		w.data = binary.AppendVarint(w.data, commit.Seconds-previous)
		w.data = binary.AppendVarint(w.data, int64(commit.Zone))
		previous = commit.Seconds
	}
	w.number(len(h.Versions))
	for _, v := range h.Versions {
		w.reference(commits, v.Commit)
		w.reference(paths, v.Path)
		w.id(v.Blob)
	}
	for _, commit := range h.Commits {
		w.number(len(commit.Changes))
		for _, change := range commit.Changes {
			w.reference(paths, change.Path)
			w.number(change.After + 1)
			w.number(len(change.Before))
			for _, version := range change.Before {
				w.number(version + 1)
			}
		}
	}
	return w.data, w.err
}

type writer struct {
	data []byte
	err  error
}

func (w *writer) number(n int) { w.data = binary.AppendUvarint(w.data, uint64(n)) }

func (w *writer) bytes(b []byte) {
	w.number(len(b))
	w.data = append(w.data, b...)
}

func (w *writer) id(text string) {
	id, err := hex.DecodeString(text)
	if err != nil {
		w.err = fmt.Errorf("%q is not a git object id", text)
	}
	w.bytes(id)
}

func (w *writer) reference(numbers map[string]int, key string) {
	number, ok := numbers[key]
	if !ok {
		w.err = fmt.Errorf("the history mentions %q, but does not list it", key)
	}
	w.number(number)
}

// Decode undoes [History.Encode]. The result shares no memory with data.
func Decode(data []byte) (*History, error) {
	r := reader{rest: data, digits: hex.EncodeToString(data)}
	h := new(History)
	paths := make([]string, r.count())
	for i := range paths {
		paths[i] = string(r.bytes())
	}
	for range r.count() {
		h.Gaps = append(h.Gaps, pick(&r, paths))
	}
	h.Commits = make([]Commit, r.count())
	var seconds int64
	for i := range h.Commits {
		id := r.id()
		seconds += r.signed()
		h.Commits[i] = Commit{ID: id, Seconds: seconds, Zone: int(r.signed())}
	}
	h.Versions = make([]Version, r.count())
	for i := range h.Versions {
		h.Versions[i] = Version{pick(&r, h.Commits).ID, pick(&r, paths), r.id()}
	}
	// The lists share a few arrays, since allocating each would take most of the time.
	changes := make([]Change, 0, len(h.Versions))
	r.parents = make([]int, 0, len(h.Versions))
	for i := range h.Commits {
		first := len(changes)
		for n := r.count(); n > 0 && !r.failed; n-- {
			changes = append(changes, r.change(paths, h.Versions))
		}
		h.Commits[i].Changes = slices.Clip(changes[first:])
	}
	if r.failed || len(r.rest) > 0 {
		return nil, fmt.Errorf("%w at byte %d", errMalformed, len(data)-len(r.rest))
	}
	return h, nil
}

var errMalformed = errors.New("it is malformed")

// A reader stays where it first failed, and gives zeros from then on.
type reader struct {
	rest   []byte
	failed bool
	// digits is the whole section in hexadecimal, of which ids are substrings.
	digits  string
	parents []int
}

// number reads a number, and fails if it exceeds limit.
func (r *reader) number(limit uint64) uint64 {
	value, size := binary.Uvarint(r.rest)
	r.failed = r.failed || size <= 0 || value > limit
	if r.failed {
		return 0
	}
	r.rest = r.rest[size:]
	return value
}

func (r *reader) signed() int64 {
	zigzag := r.number(1<<64 - 1)
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// count reads the length of a list. Each element takes a byte or more, which
// bounds what a damaged section can make the caller allocate.
func (r *reader) count() int {
	n := int(r.number(uint64(len(r.rest))))
	if n > len(r.rest) {
		r.failed = true
		return 0
	}
	return n
}

func (r *reader) bytes() []byte {
	n := r.count()
	b := r.rest[:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) id() string {
	size := len(r.bytes())
	end := len(r.digits) - 2*len(r.rest)
	return r.digits[end-2*size : end]
}

// pick reads an index into list, and returns that element.
func pick[T any](r *reader, list []T) (element T) {
	i := int(r.number(uint64(len(list))))
	if i == len(list) {
		r.failed = true
		return element
	}
	return list[i]
}

func (r *reader) change(paths []string, versions []Version) Change {
	c := Change{Path: pick(r, paths)}
	version := func() int {
		number := int(r.number(uint64(len(versions)))) - 1
		r.failed = r.failed || number != Absent && versions[number].Path != c.Path
		return number
	}
	c.After = version()
	first := len(r.parents)
	for range r.count() {
		r.parents = append(r.parents, version())
	}
	c.Before = slices.Clip(r.parents[first:])
	r.failed = r.failed || len(c.Before) == 0
	return c
}
