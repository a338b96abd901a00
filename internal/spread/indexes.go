package spread

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/text/address"
	"github.com/gidx-pipe/gidx/stages/query"
)

const (
	// decodedBytes is about the most that an open index takes for each unit of its grammar's size.
	decodedBytes = 56
	// maxKeptFiles stays well within the mappings that a process may have.
	maxKeptFiles = 10_000
)

// Indexes opens those of a worker's tasks, and keeps the latest open with what they have decoded.
type Indexes struct {
	// Roots are the folders under which files may lie. The context says which addresses are allowed.
	Roots []string
	// Memory is about how much those that are kept may take.
	Memory  int64
	Options []query.Option

	mutex sync.Mutex
	kept  []*keptIndex // the latest last
}

type keptIndex struct {
	*query.Index
	key   string
	bytes int64
	files int
	users int // with one for the list of those that are kept
}

// with answers a task on the index of its share.
func (x *Indexes) with(ctx context.Context, t *task, c *codec) (err error) {
	index, err := x.open(ctx, t.Parts)
	if err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil {
			fault, isRuntime := cause.(runtime.Error)
			if !isRuntime {
				panic(cause)
			}
			err = fmt.Errorf("the task makes no sense: %w", fault)
		}
		x.release(index, err != nil && ctx.Err() == nil)
	}()
	if t.Survey {
		if _, err := index.Survey(ctx); err != nil {
			return err
		}
	}
	var documents []int
	for _, run := range t.Selected {
		for number := max(run[0], 0); number < min(run[1], index.NumDocuments()) && len(documents) < index.NumDocuments(); number++ {
			documents = append(documents, number)
		}
	}
	view, err := index.Within(documents)
	if err != nil {
		return err
	}
	return t.answer(ctx, view, c)
}

// allow fails unless a name is an address, or a file under a root. A folder is not, since its links could lead outside.
func (x *Indexes) allow(name string) error {
	if address.Is(name) {
		return nil
	} else if len(x.Roots) == 0 {
		return errors.New("the worker allows no folder")
	} else if err := input.Confine(x.Roots, name); err != nil {
		return err
	}
	info, err := os.Stat(name)
	if err == nil && info.IsDir() {
		return query.ErrNotIndex
	}
	return err
}

func (x *Indexes) open(ctx context.Context, parts []query.Part) (*keptIndex, error) {
	var names []string
	var key strings.Builder
	for _, p := range parts {
		if err := x.allow(p.Name); err != nil {
			return nil, fmt.Errorf("%s: %w", p.Name, err)
		}
		names = append(names, p.Name)
		fmt.Fprintf(&key, "%q%q", p.Name, p.Version)
	}
	if index := x.use(key.String(), nil); index != nil {
		return index, nil
	}
	opened, err := query.OpenAll(ctx, names, x.Options...)
	if err != nil {
		return nil, err
	}
	stats, err := opened.Stats()
	for i, p := range opened.Parts() {
		if err == nil && (i >= len(parts) || p.Version != parts[i].Version) {
			err = fmt.Errorf("%s is not the file that the command has opened; if it was replaced, search again", address.Show(p.Name))
		}
	}
	if err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return x.use(key.String(), &keptIndex{opened, key.String(), decodedBytes * stats.GrammarSize, len(parts), 1}), nil
}

// use returns the index with a key, or else one that has just been opened, and makes it the latest.
func (x *Indexes) use(key string, index *keptIndex) *keptIndex {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	if i := slices.IndexFunc(x.kept, func(k *keptIndex) bool { return k.key == key }); i >= 0 {
		index.leave()
		index, x.kept = x.kept[i], slices.Concat(x.kept[:i], x.kept[i+1:])
	} else if index == nil {
		return nil
	}
	index.users++
	bytes, files := index.bytes, index.files
	for i, k := range slices.Backward(x.kept) {
		if bytes, files = bytes+k.bytes, files+k.files; bytes > x.Memory || files > maxKeptFiles {
			k.leave()
			x.kept = slices.Delete(x.kept, i, i+1)
		}
	}
	x.kept = append(x.kept, index)
	return index
}

// release ends a use. An index that has failed is opened anew for the next task.
func (x *Indexes) release(index *keptIndex, failed bool) {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	if i := slices.Index(x.kept, index); failed && i >= 0 {
		x.kept = slices.Delete(x.kept, i, i+1)
		index.leave()
	}
	index.leave()
}

func (k *keptIndex) leave() {
	if k != nil {
		if k.users--; k.users == 0 {
			_ = k.Close() // it was only read
		}
	}
}
