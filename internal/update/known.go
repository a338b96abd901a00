package update

import (
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// SkipKnown skips the documents that the index has, and drops each old file that
// has grown. The steps go from the surest match to the least sure, and each sees
// only the documents that the earlier ones have left unmatched. So a copy of a file
// that is still in the input is not taken for that file under a new name.
func (u *Update) SkipKnown() error {
	for _, step := range []func() error{
		func() error { return u.eachUnmatched(u.matchByName) },
		func() error { return u.matchGrown(u.keptItsName) },
		func() error { return u.eachUnmatched(u.matchRenamedFile) },
		func() error { return u.matchGrown(u.wasRotated) },
		u.matchRenamedSequences,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	u.warnOfOtherSamples()
	u.warnOfOtherFolder()
	return nil
}

func (a *arrival) unmatched() bool { return !a.skipped && !a.grown && !isVersion(&a.Info) }

func (u *Update) eachUnmatched(match func(*arrival) error) error {
	for i := range u.arrivals {
		if a := &u.arrivals[i]; a.unmatched() {
			if err := cmp.Or(u.ctx.Err(), match(a)); err != nil {
				return err
			}
		}
	}
	return nil
}

// claim skips an arrival if one of the candidates fits and has its bytes.
func (u *Update) claim(a *arrival, candidates []int, fits func(*stored) bool) error {
	for _, number := range candidates {
		old := &u.stored[number]
		if a.skipped || !fits(old) {
			continue
		}
		same, err := u.sameBytes(a, number)
		if err != nil {
			return err
		}
		if same {
			a.skipped, old.claimed = true, true
		}
	}
	return nil
}

// matchByName looks for the same bytes under the same name. The name of a record
// counts only within its source, since two assemblies may both have a contig c2,
// and two archives a member contigs.fa.
func (u *Update) matchByName(a *arrival) error {
	candidates := u.byName[u.nameKeyOf(&a.Info)]
	source := u.sources.unpacked(sourceOf(&a.Info))
	sameSource := func(old *stored) bool {
		return u.sources.unpacked(sourceOf(&old.Info)) == source && (!a.Sequence || u.sources.sameArchive(&old.Info, &a.Info))
	}
	unknown := func(info *document.Info) bool { return info.Source == "" || info.Source == stdinSource }
	for _, fits := range []func(*stored) bool{
		func(old *stored) bool { return !old.claimed && sameSource(old) },
		func(old *stored) bool { return !old.claimed && (unknown(&old.Info) || unknown(&a.Info)) },
		sameSource, // the input has it twice
	} {
		if err := u.claim(a, candidates, fits); err != nil || a.skipped {
			return err
		}
	}
	return nil
}

// matchRenamedFile looks for the same bytes under a name that no longer holds them.
// An empty file has no bytes to be known by.
func (u *Update) matchRenamedFile(a *arrival) error {
	if !isFile(&a.Info) || a.Source == "" || a.Length == 0 {
		return nil
	}
	return u.claim(a, u.byText[textKeyOf(&a.Info)], func(old *stored) bool {
		return !old.claimed && isFile(&old.Info) && (u.sources.rotated(old.Name, a.Name) || !u.sources.remains(old.Name, a.Name))
	})
}

func (u *Update) keptItsName(old *stored, a *arrival) bool {
	return u.sources.unpacked(old.Name) == u.sources.unpacked(a.Name)
}

// wasRotated is for a log that grew, and was then given another name.
func (u *Update) wasRotated(old *stored, a *arrival) bool {
	return a.Source != "" && old.Length > 0 && u.sources.rotated(old.Name, a.Name) && !u.sources.remains(old.Name, a.Name)
}

// A beginning is an old file that a new one may continue, and its first bytes.
type beginning struct {
	number int
	head   string
}

// headBytes of each old file are kept in memory, to spare most pairs a comparison.
const headBytes = 64

// matchGrown drops, for each new file, the longest related old one that it starts with.
func (u *Update) matchGrown(related func(*stored, *arrival) bool) error {
	families := map[string][]beginning{}
	for number := range u.stored {
		if old := &u.stored[number]; !old.claimed && isFile(&old.Info) {
			family := u.sources.family(old.Name)
			families[family] = append(families[family], beginning{number: number})
		}
	}
	return u.eachUnmatched(func(a *arrival) error {
		if !isFile(&a.Info) {
			return nil
		}
		var longest *stored
		head, err := u.head(a.text, a.Length)
		for _, family := range append(u.sources.rotatedFrom(a.Name), u.sources.family(a.Name)) {
			for i := 0; i < len(families[family]) && err == nil; i++ {
				b := &families[family][i]
				old := &u.stored[b.number]
				if old.claimed || old.Length >= a.Length || longest != nil && old.Length <= longest.Length {
					continue
				}
				if b.head == "" {
					b.head, err = u.head(text{document: b.number}, old.Length)
				}
				if err != nil || head[:len(b.head)] != b.head || !related(old, a) {
					continue
				}
				var starts bool
				if starts, err = u.equal(a.text, text{document: b.number}, old.Length); starts {
					longest = old
				}
			}
		}
		if longest != nil {
			a.grown, longest.claimed, longest.dropped = true, true, true
		}
		return err
	})
}

func (u *Update) head(t text, length int64) (string, error) {
	var buffer [headBytes]byte
	head := buffer[:min(length, headBytes)]
	err := u.readAt(head, t, 0)
	return string(head), err
}

// matchRenamedSequences looks for a file of sequences that has all the records of
// an old one, in their order and with their headers, and no others. The old one
// must be gone, or have the same path in another archive.
func (u *Update) matchRenamedSequences() error {
	seed := maphash.MakeSeed()
	digest := func(sum uint64, info *document.Info) uint64 {
		return maphash.Comparable(seed, struct {
			sum uint64
			nameKey
		}{sum, nameKey{info.Header, textKeyOf(info)}})
	}
	files := map[uint64][][]int{}
	for _, numbers := range u.storedBySource().lists {
		var sum uint64
		for _, number := range numbers {
			sum = digest(sum, &u.stored[number].Info)
		}
		files[sum] = append(files[sum], numbers)
	}
	for _, records := range u.arrivalsBySource().lists {
		if !records[0].Sequence || slices.ContainsFunc(records, func(a *arrival) bool { return !a.unmatched() }) {
			continue
		}
		var sum uint64
		for _, a := range records {
			sum = digest(sum, &a.Info)
		}
		a := records[0]
		for _, numbers := range files[sum] {
			old := &u.stored[numbers[0]].Info
			repacked := u.sources.unpacked(old.Source) == u.sources.unpacked(a.Source)
			if isVersion(old) || !repacked && !u.wasRenamed(numbers, &a.Info) {
				continue
			}
			if err := u.claimAll(records, numbers, func(a, b *document.Info) bool { return a.Header == b.Header }); err != nil {
				return err
			}
			if !a.skipped {
				continue
			}
			if repacked {
				u.warnOnce("a file is skipped because the index has one of the same path and records from elsewhere; "+
					"if it is another sample, append it without --new-only", "first", wholePath(&a.Info), "other", wholePath(old))
			}
			break
		}
	}
	return nil
}

// wasRenamed reports whether the old source of some records may have become that
// of a new one. A member of an archive was not renamed: it is another sample.
func (u *Update) wasRenamed(numbers []int, info *document.Info) bool {
	if info.Archive != "" || info.Source != stdinSource && !exists(u.sources.path(info.Source)) {
		return false
	}
	return !slices.ContainsFunc(numbers, func(number int) bool { return u.stored[number].claimed }) &&
		!u.sources.remains(fileOf(&u.stored[numbers[0]].Info), info.Source)
}

// warnOfOtherSamples tells, once, of a record that is added although the index has
// the same one from another source.
func (u *Update) warnOfOtherSamples() {
	for i := range u.arrivals {
		a := &u.arrivals[i]
		if !a.Sequence || !a.unmatched() {
			continue
		}
		for _, number := range u.byName[u.nameKeyOf(&a.Info)] {
			if old := &u.stored[number]; !old.claimed && (old.Source != a.Source || !u.sources.sameArchive(&old.Info, &a.Info)) {
				u.warnOnce("a record is in the index from another file, and is added too, as that of another sample; "+
					"remove --source drops a file that a newer one includes", "first", a.Name, "in", wholePath(&a.Info), "other", wholePath(&old.Info))
				return
			}
		}
	}
}
