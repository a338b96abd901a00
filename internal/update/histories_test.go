package update

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A log is a file on the model's disk, or in its index.
type log struct {
	text     string
	modified time.Time
	// life is the same for a log through its renames, and differs between any two others.
	life int
}

// A machine writes and rotates one log, and keeps an index of all its files.
type machine struct {
	*rand.Rand
	now                              time.Time
	disk                             map[string]log
	banner                           string
	dated, copies, compresses, moves bool
	kept, lives, lines               int

	files []document.File
	held  []log // of each of files
}

const active = "/nowhere/app.log"

func (m *machine) tick() time.Time {
	m.now = m.now.Add(time.Duration(1 + m.Int64N(int64(time.Hour))))
	return m.now
}

func (m *machine) write(lines int) {
	for range lines {
		l := m.disk[active]
		m.lines++
		l.text, l.modified = l.text+fmt.Sprintln("line", m.lines, strings.Repeat("x", m.IntN(2)*700)), m.tick()
		m.disk[active] = l
	}
}

// rotate does what logrotate does with its options dateext, copytruncate, compress and olddir.
func (m *machine) rotate(night int) {
	name := func(n int) string {
		path := fmt.Sprint(active, ".", n)
		if m.moves {
			path = strings.Replace(path, "/app", "/old/app", 1)
		}
		if m.compresses && (n > 1 || m.dated) {
			path += ".gz"
		}
		return path
	}
	target := name(night)
	if !m.dated {
		for n := m.kept; n > 1; n-- {
			if l, ok := m.disk[name(n-1)]; ok {
				m.disk[name(n)] = l
			}
		}
		target = name(1)
	}
	rotated := m.disk[active]
	if m.copies {
		rotated.modified = m.tick()
	}
	m.lives++
	m.disk[target], m.disk[active] = rotated, log{m.banner, m.tick(), m.lives}
}

// append does what the pipeline does around the rules.
func (m *machine) append(t *testing.T) {
	u := &Update{Places: Places{[]string{"/"}}}
	for i, f := range m.files {
		f.First = i
		u.old = append(u.old, &stored{File: f, place: u.placeOf(&f), digest: f.Parts[0]})
		u.known.add(f.Parts[0])
	}
	u.known.sort()
	for _, path := range slices.Sorted(maps.Keys(m.disk)) {
		a := new(arrival)
		hasher := u.known.hasher(&a.starts)
		_, _ = hasher.Write([]byte(m.disk[path].text))
		a.File = document.File{Path: path, Mode: 0o644, Modified: m.disk[path].modified, Parts: []document.Digest{hasher.Digest()}}
		a.place, u.arrivals = u.placeOf(&a.File), append(u.arrivals, a)
	}
	if err := u.pairAll(); err != nil {
		t.Fatal(err)
	}
	var held []log
	decided := u.Revision()
	for _, f := range decided.Files {
		held = append(held, m.held[f.First])
	}
	for _, f := range decided.Added {
		held = append(held, m.disk[f.Path])
	}
	m.files, m.held = slices.Concat(decided.Files, decided.Added), held
}

// The index must hold each log that was ever seen exactly once, as it was last seen.
func TestHistoriesOfRotationLoseNothingAndCountNothingTwice(t *testing.T) {
	for seed := range uint64(4000) {
		m := &machine{Rand: rand.New(rand.NewPCG(seed, 0)), now: time.Unix(1e9, 0)}
		m.dated, m.copies, m.compresses, m.moves = m.IntN(2) == 0, m.IntN(2) == 0, m.IntN(2) == 0, m.IntN(4) == 0
		m.banner = strings.Repeat("started\n", int(seed%2)*(1+m.IntN(2)*200))
		m.disk = map[string]log{active: {m.banner, m.now, 0}}
		// A log of only a banner that is deleted in a missed night is like the start of one that was never seen.
		m.kept = 4 + 8*m.IntN(2)
		misses := m.banner == "" || m.dated || m.kept > 4
		seen := map[int]string{}
		for night, missed := 1, 0; night <= 12; night++ {
			if m.write(m.IntN(3)); m.IntN(5) > 0 {
				m.rotate(night)
			}
			m.write(m.IntN(2))
			if missed++; misses && m.IntN(4) == 0 && missed < 3 { // logs are kept for longer than that
				continue
			}
			missed = 0
			m.append(t)
			for _, l := range m.disk {
				seen[l.life] = l.text
			}
			var got []string
			for _, l := range m.held {
				got = append(got, l.text)
			}
			if got, want := withText(got), withText(slices.Collect(maps.Values(seen))); !slices.Equal(got, want) {
				t.Fatalf("seed %d, night %d: the index has %d logs, want %d:\n%.30q\n%.30q", seed, night, len(got), len(want), got, want)
			}
		}
	}
}

func withText(texts []string) []string {
	return slices.SortedFunc(slices.Values(slices.DeleteFunc(texts, func(text string) bool { return text == "" })), cmp.Compare)
}
