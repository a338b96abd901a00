package indexfile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// appendTo adds a document to the index at path, which need not exist.
func appendTo(ctx context.Context, path, name string) error {
	w, err := Create(ctx, path)
	if err != nil {
		return err
	}
	defer w.Abort()
	if old, err := Open(path); err == nil {
		if err := errors.Join(w.Copy(ctx, old), old.Close()); err != nil {
			return err
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := w.Add(ctx, segmentOf(document.Info{Name: name})); err != nil {
		return err
	}
	return w.Commit(ctx)
}

// documentsIn checks an index and counts its documents.
func documentsIn(path string) int {
	f := must(Open(path))
	return must(f.Documents, errors.Join(f.Check(context.Background()), f.Close()))
}

func checkDirectory(t *testing.T, dir string, want ...string) {
	t.Helper()
	var names []string
	for _, entry := range must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, want) {
		t.Errorf("the directory holds %q, want %q", names, want)
	}
}

func TestWritersAtOnceLoseNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "x.gidx")
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			for range 5 {
				if err := appendTo(t.Context(), path, "a"); err != nil {
					t.Error(err)
				}
			}
		})
	}
	if writers.Wait(); documentsIn(path) != 40 {
		t.Errorf("%d of 40 documents are there", documentsIn(path))
	}
	checkDirectory(t, dir, "x.gidx")
}

func TestWaitingForTheLockCanBeCancelled(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "x.gidx")
	holder := must(Create(t.Context(), path))
	ctx, cancel := context.WithTimeout(t.Context(), 3*lockRetry)
	defer cancel()
	if _, err := Create(ctx, path); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	checkDirectory(t, dir, filepath.Base(Sidecars(path)[1]), filepath.Base(Sidecars(path)[0]))
	must(0, holder.Commit(t.Context()))
	next := must(Create(t.Context(), path))
	holder.Abort() // too late to touch the next writer's files
	must(0, next.Commit(t.Context()))
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) {
	return 0, &fs.PathError{Op: "write", Path: "temporary", Err: syscall.ENOSPC}
}

func TestAFailedWriteLeavesTheOldIndexAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "x.gidx")
	must(0, appendTo(t.Context(), path, "old"))
	old := must(os.ReadFile(path))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, fail := range map[string]func(*Writer) error{
		"context canceled":         func(w *Writer) error { return w.Commit(cancelled) },
		"x.gidx: the disk is full": func(w *Writer) error { w.blocks.out = explained{fullDisk{}, w}; return w.Commit(t.Context()) },
		"closed":                   func(w *Writer) error { w.Abort(); return w.Commit(t.Context()) },
		"does not name": func(w *Writer) error {
			_ = w.Add(t.Context(), &Segment{Table: new(Table)})
			return w.Commit(t.Context())
		},
	} {
		w := must(Create(t.Context(), path))
		must(0, w.Add(t.Context(), segmentOf()))
		if err := fail(w); !says(err, want) || !bytes.Equal(must(os.ReadFile(path)), old) {
			t.Errorf("got %v, want %q and the old index", err, want)
		}
		checkDirectory(t, dir, "x.gidx")
	}
}

func TestTargets(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]string{
		dir:                               "it is a directory",
		filepath.Join(dir, "new") + "/":   "it is a directory",
		filepath.Join(dir, "missing/idx"): "missing: file does not exist",
		"":                                "the path is empty",
	} {
		if _, err := Create(t.Context(), path); !says(err, want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	long := strings.Repeat("n", 255)
	must(0, appendTo(t.Context(), filepath.Join(dir, long), "a"))
	checkDirectory(t, dir, long)
}

// TestKilledWriters runs itself as the process that is killed.
func TestKilledWriters(t *testing.T) {
	const variable = "GIDX_TEST_APPEND_TO"
	if path := os.Getenv(variable); path != "" {
		for range 10_000 {
			must(0, appendTo(t.Context(), path, "a"))
			fmt.Println("appended")
		}
		return
	}
	dir := t.TempDir()
	path := filepath.Join(dir, "x.gidx")
	rng, before := rand.New(rand.NewPCG(1, 1)), 0
	for range 15 {
		child := exec.Command(os.Args[0], "-test.run=^TestKilledWriters$")
		child.Env = append(os.Environ(), variable+"="+path)
		lines := bufio.NewScanner(must(child.StdoutPipe()))
		must(0, child.Start())
		if !lines.Scan() || lines.Text() != "appended" {
			t.Errorf("the writer said %q", lines.Text())
		}
		time.Sleep(time.Duration(rng.IntN(5000)) * time.Microsecond)
		must(0, child.Process.Kill())
		reported := 1
		for lines.Scan() {
			reported++
		}
		_ = child.Wait()
		// It may die between its last commit and saying so.
		if added := documentsIn(path) - before; added != reported && added != reported+1 {
			t.Fatalf("%d documents were reported and %d added", reported, added)
		}
		before = documentsIn(path)
	}
	for _, leftover := range Sidecars(path) {
		must(0, os.WriteFile(leftover, make([]byte, 1<<16), 0o666))
	}
	if must(0, appendTo(t.Context(), path, "last")); documentsIn(path) != before+1 {
		t.Errorf("%d documents follow %d", documentsIn(path), before)
	}
	checkDirectory(t, dir, "x.gidx")
}
