package update

// A record that is a sample, with the header and the sequence of one that is already there, is
// that sample. Its file then shares the document, and the record counts once.

import (
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// outlineOf is the same for records with the same header, length and case.
func outlineOf(info *document.Info) uint64 {
	return xxh3.Hash(fmt.Appendf(nil, "%s\n%d%v", info.Header, info.Length, info.Lower))
}

// A twin is a record that others may be.
type twin struct {
	// It is a document of the index, or else the document of that number among an arrival's own.
	number int
	of     *arrival
	key    uint64 // its keyOf, or 0 until that is needed
	// alone says that it is the one record of its file. Two such files are two samples.
	alone bool
}

// holdsSamples reports whether each record of a file is a sample, as one that is alone is.
func holdsSamples(f *document.File) bool {
	return f.Samples == document.RecordSamples || f.Documents+len(f.Shared) == 1
}

// findShared decides which records of the files that are added are shared. Describe gives an old document.
func (u *Update) findShared(describe func(number int) (document.Info, error), samples []bool) error {
	twins, wanted := map[uint64][]*twin{}, map[uint64]bool{}
	for _, a := range u.arrivals {
		for i := 0; i < len(a.outlines) && !a.skipped && holdsSamples(&a.File); i++ {
			wanted[a.outlines[i]] = true
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	alone, stays := map[int]bool{}, u.Revision().Stays
	for _, old := range u.old {
		if old.Documents == 1 && len(old.Shared) == 0 && old.Samples != document.RecordSamples {
			alone[old.First] = true
		}
	}
	for number, isSample := range samples {
		if !isSample || !stays[number] {
			continue
		}
		info, err := describe(number)
		if err != nil {
			return err
		} else if outline := outlineOf(&info); info.Sequence && wanted[outline] {
			twins[outline] = append(twins[outline], &twin{number: number, alone: alone[number]})
		}
	}
	for _, a := range u.arrivals {
		if !a.skipped && a.sequences && holdsSamples(&a.File) {
			if err := u.share(a, twins); err != nil {
				return err
			}
		}
	}
	return nil
}

// share finds the twins of an arrival's records, and adds its other records to the twins.
func (u *Update) share(a *arrival, twins map[uint64][]*twin) (err error) {
	alone := a.Samples != document.RecordSamples
	a.shared = map[int]*twin{}
	for i, outline := range a.outlines {
		for _, t := range twins[outline] {
			if t.key == 0 {
				if t.key, err = u.keyOfDocument(t.number); err != nil {
					return err
				}
			}
			if t.key == a.documents[i] && t.of != a && (!t.alone || !alone) {
				a.shared[i] = t
				break
			}
		}
		if list := twins[outline]; a.shared[i] == nil && (len(list) == 0 || list[len(list)-1].key != a.documents[i]) {
			twins[outline] = append(list, &twin{i - len(a.shared), a, a.documents[i], alone})
		}
	}
	return nil
}
