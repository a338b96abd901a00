//go:build unix

package integration

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// writers are the commands that replace out/x.gidx in a crashSite.
var writers = map[string][]string{
	"build":    {"build", "-o", "out/x.gidx", "old.txt", "new.txt"},
	"append":   {"append", "--all", "out/x.gidx", "new.txt"},
	"merge":    {"merge", "-o", "out/x.gidx", "out/x.gidx", "new.gidx"},
	"rebuild":  {"merge", "--rebuild", "-o", "out/x.gidx", "out/x.gidx", "new.gidx"},
	"remove":   {"remove", "out/x.gidx", "stale/new.txt"},
	"new-only": {"append", "--new-only", "out/x.gidx", "old.txt", "new.txt"},
	"replace":  {"append", "--replace", "out/x.gidx", "new.txt"},
}

// starts are the indexes that some writers start from, in place of old.gidx. Each
// has a document that must go from a segment that must stay.
var starts = map[string]string{"remove": "extra.gidx", "new-only": "short.gidx", "replace": "short.gidx"}

// A crashSite is a directory with inputs, and an index alone in out/.
type crashSite struct {
	*testing.T
	dir, index string
	old        []byte
}

func newCrashSite(t *testing.T) crashSite {
	s := crashSite{T: t, dir: t.TempDir()}
	s.index = filepath.Join(s.dir, "out", "x.gidx")
	for i, name := range []string{"old", "new"} {
		text := make([]byte, 8000)
		_, _ = rand.NewChaCha8([32]byte{byte(i)}).Read(text)
		writeFile(t, s.dir, name+".txt", "text "+string(text))
		mustRun(t, s.dir, "gidx-pipe", "build", "-o", name+".gidx", name+".txt")
	}
	for name, text := range map[string]string{"old.txt": string(s.read("old.txt")), "new.txt": "text"} {
		writeFile(t, s.dir, "stale/"+name, text)
	}
	mustRun(t, filepath.Join(s.dir, "stale"), "gidx-pipe", "build", "-o", "../short.gidx", "old.txt", "new.txt")
	mustRun(t, s.dir, "gidx-pipe", "build", "-o", "extra.gidx", "old.txt", "stale/new.txt", "new.txt")
	return s.readyFor("append")
}

// readyFor puts in place the index that a writer starts from.
func (s crashSite) readyFor(writer string) crashSite {
	s.old = s.read(cmp.Or(starts[writer], "old.gidx"))
	s.reset()
	return s
}

func (s crashSite) read(name string) []byte {
	data, err := os.ReadFile(filepath.Join(s.dir, name))
	check(s, err)
	return data
}

func (s crashSite) reset() { writeFile(s, s.dir, "out/x.gidx", string(s.old)) }

func (s crashSite) leftovers() []string {
	files, err := filepath.Glob(filepath.Join(s.dir, "out", "*"))
	check(s, err)
	return slices.DeleteFunc(files, func(file string) bool { return file == s.index })
}

func (s crashSite) wantIndexAlone(want []byte) {
	s.Helper()
	if got := s.read("out/x.gidx"); !bytes.Equal(got, want) || len(s.leftovers()) > 0 {
		s.Fatalf("the index has %d bytes, want %d; beside it are %q", len(got), len(want), s.leftovers())
	}
}

func (s crashSite) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.Context(), "gidx-pipe", args...)
	cmd.Dir = s.dir
	return cmd
}

// startWriting returns once cmd has a file beside the index, or has ended. The
// channel is closed when it has ended.
func (s crashSite) startWriting(cmd *exec.Cmd) <-chan struct{} {
	check(s, cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // callers look at ProcessState
		close(ended)
	}()
	for len(s.leftovers()) == 0 {
		select {
		case <-ended:
			return ended
		case <-time.After(100 * time.Microsecond):
		}
	}
	return ended
}

func TestKilledWriterLeavesOldOrNewIndex(t *testing.T) {
	t.Parallel()
	for name, args := range writers {
		t.Run(name, func(t *testing.T) {
			s := newCrashSite(t).readyFor(name)
			ended, start := s.startWriting(s.command(args...)), time.Now()
			<-ended
			span, whole := time.Since(start), s.read("out/x.gidx")
			if got := mustRun(t, s.dir, "gidx-pipe", "extract", "out/x.gidx"); got != string(s.read("old.txt"))+string(s.read("new.txt")) {
				t.Fatal("the finished index has the wrong text")
			}
			// An append joins segments in a second write, before which the index is complete too.
			unjoined := whole
			if args[0] == "append" {
				s.reset()
				mustRun(t, s.dir, "gidx-pipe", append(slices.Clone(args), "--keep-segments")...)
				unjoined = s.read("out/x.gidx")
			}
			random, caught := rand.New(rand.NewPCG(1, uint64(len(name)))), 0
			for round := 0; round < 8 || caught == 0; round++ {
				if round == 200 {
					t.Fatal("no kill came while the index was being written")
				}
				s.reset()
				cmd := s.command(args...)
				ended := s.startWriting(cmd)
				time.Sleep(time.Duration(random.Float64() * 1.2 * float64(span) / float64(1+round/8)))
				_ = cmd.Process.Kill() // it may have ended
				<-ended
				if len(s.leftovers()) > 0 {
					caught++
				}
				if left := s.read("out/x.gidx"); bytes.Equal(left, whole) || bytes.Equal(left, unjoined) {
					s.reset()
				} else if !bytes.Equal(left, s.old) {
					t.Fatalf("round %d left neither the old index nor the new one", round)
				}
				mustRun(t, s.dir, "gidx-pipe", args...)
				s.wantIndexAlone(whole)
			}
		})
	}
}

// A limit on the size of files makes a write fail midway, as a full disk does.
func TestFullDiskLeavesOldIndex(t *testing.T) {
	t.Parallel()
	s := newCrashSite(t)
	size := len(s.old) // of an index of one of the two texts
	for name, args := range writers {
		s := s.readyFor(name)
		for _, room := range []int{0, size / 2, size * 5 / 4} {
			limited := fmt.Sprintf(`ulimit -f %d && exec gidx-pipe "$@"`, room/512)
			got := run(t, s.dir, "sh", append([]string{"-c", limited, "sh"}, args...)...)
			if got.status != 2 || !strings.Contains(got.stderr, "cannot write out/x.gidx") {
				t.Errorf("%s with room for %d bytes: %+v", name, room, got)
			}
			s.wantIndexAlone(s.old)
		}
		mustRun(t, s.dir, "gidx-pipe", args...)
		if got := mustRun(t, s.dir, "gidx-pipe", "docs", "out/x.gidx"); got != "old.txt\t8005\nnew.txt\t8005\n" {
			t.Errorf("%s, once there is room, gives the documents %q", name, got)
		}
	}
}

func TestInterruptedWriterLeavesNothing(t *testing.T) {
	t.Parallel()
	s := newCrashSite(t)
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // under nohup the writer inherits that, and rightly goes on
		endings = append(endings, syscall.SIGHUP)
	}
	for _, ending := range endings {
		for _, args := range [][]string{{"build", "-o", "out/x.gidx", "-"}, {"append", "out/x.gidx", "new.txt", "-"}, {"append", "--new-only", "out/x.gidx", "-"}} {
			cmd := s.command(args...)
			_, err := cmd.StdinPipe() // which stays open and silent
			check(t, err)
			ended := s.startWriting(cmd)
			check(t, cmd.Process.Signal(ending))
			<-ended
			if cmd.ProcessState.ExitCode() != 130 {
				t.Errorf("%q: %v", args, cmd.ProcessState)
			}
			s.wantIndexAlone(s.old)
		}
	}
}

func TestConcurrentWritersLoseNothing(t *testing.T) {
	t.Parallel()
	s := newCrashSite(t)
	var running []*exec.Cmd
	for _, name := range []string{"append", "merge", "rebuild", "append", "rebuild", "merge"} {
		running = append(running, s.command(writers[name]...))
		check(t, running[len(running)-1].Start())
	}
	for _, cmd := range running {
		check(t, cmd.Wait())
	}
	got := mustRun(t, s.dir, "gidx-pipe", "docs", "out/x.gidx")
	if !strings.HasPrefix(got, "old.txt") || strings.Count(got, "new.txt") != len(running) || len(s.leftovers()) > 0 {
		t.Errorf("got documents\n%sand leftovers %q", got, s.leftovers())
	}
}

// Each writer must choose from the index that it finds once it holds the lock.
func TestConcurrentChangesSeeEachOther(t *testing.T) {
	t.Parallel()
	s := newCrashSite(t)
	for _, name := range []string{"a", "b", "c", "d"} {
		writeFile(t, s.dir, name, "the text of "+name)
	}
	mustRun(t, s.dir, "gidx-pipe", "build", "-o", "out/x.gidx", "a", "b", "c", "old.txt", "d")
	writeFile(t, s.dir, "d", "another")
	var running []*exec.Cmd
	for _, args := range []string{"remove a", "append --new-only new.txt", "remove c", "append --replace d", "append --new-only new.txt", "remove b"} {
		running = append(running, s.command(slices.Insert(strings.Fields(args), 1, "out/x.gidx")...))
		check(t, running[len(running)-1].Start())
	}
	for _, cmd := range running {
		check(t, cmd.Wait())
	}
	got := slices.Sorted(strings.Lines(mustRun(t, s.dir, "gidx-pipe", "docs", "out/x.gidx")))
	if strings.Join(got, "") != "d\t7\nnew.txt\t8005\nold.txt\t8005\n" || len(s.leftovers()) > 0 {
		t.Errorf("got documents %q and leftovers %q", got, s.leftovers())
	}
}
