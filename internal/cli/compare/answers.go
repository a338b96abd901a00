package compare

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A small index can hold more hits than memory, and more text than can be read
// in a lifetime.
const (
	maxHits = 1 << 24 // a pattern with more is only counted
	maxText = 4 << 30 // of a longer text, about this much is extracted
)

type limits struct{ hits, text int64 }

// answers is what an index says, short enough to send to another process.
type answers struct {
	// Counts and Hits are per pattern. Hits sums a hash of each hit, since their
	// order is the layout's own affair.
	Counts []int64
	Hits   []uint64
	// Located lists the patterns that are not too frequent.
	Located []int
	// Documents is a hash of names, headers and lengths, and Text of the
	// Extracted bytes.
	Documents, Text uint64
	Extracted       int64
}

func ask(ctx context.Context, index *query.Index, patterns [][]byte, most limits) (_ *answers, err error) {
	a := &answers{Hits: make([]uint64, len(patterns))}
	if a.Counts, err = index.CountMany(ctx, patterns); err != nil {
		return nil, err
	}
	if err := a.locate(ctx, index, patterns, most.hits); err != nil {
		return nil, err
	}
	return a, a.extract(ctx, index, most.text)
}

func (a *answers) locate(ctx context.Context, index *query.Index, patterns [][]byte, most int64) error {
	var wanted [][]byte
	for i, count := range a.Counts {
		if count <= most {
			a.Located, wanted = append(a.Located, i), append(wanted, patterns[i])
		}
	}
	found := make([]int64, len(wanted))
	err := index.LocateMany(ctx, wanted, func(k int, hits []query.Hit) bool {
		var offset [8]byte
		for _, hit := range hits {
			binary.LittleEndian.PutUint64(offset[:], uint64(hit.Offset))
			a.Hits[a.Located[k]] += xxh3.HashSeed(offset[:], uint64(hit.Document))
		}
		found[k] += int64(len(hits))
		return true
	})
	for k, i := range a.Located {
		if err == nil && found[k] != a.Counts[i] {
			err = fmt.Errorf("%s is counted %d times but located %d times", describe(patterns, i), a.Counts[i], found[k])
		}
	}
	return err
}

// extract reads every block of the text, or of a longer one than most, evenly
// spaced blocks of each document.
func (a *answers) extract(ctx context.Context, index *query.Index, most int64) error {
	stats, err := index.Stats()
	if err != nil {
		return err
	}
	block := make([]byte, min(1<<20, most))
	stride := int64(len(block)) * ((stats.TextBytes-1)/most + 1)
	documents, text := xxh3.New(), xxh3.New()
	for d, err := range index.Documents() {
		if err != nil {
			return err
		}
		_, _ = fmt.Fprintf(documents, "%q %q %d\n", d.Name, d.Header, d.Length) // a hash takes everything
		for offset := int64(0); offset < d.Length && ctx.Err() == nil; offset += min(stride, d.Length-offset) {
			part := block[:min(int64(len(block)), d.Length-offset)]
			if err := index.Extract(part, d.Number, offset); err != nil {
				return err
			}
			_, _ = text.Write(part)
			a.Extracted += int64(len(part))
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	a.Documents, a.Text = documents.Sum64(), text.Sum64()
	return nil
}

func (a *answers) equal(b *answers) bool {
	return a.Documents == b.Documents && a.Text == b.Text && slices.Equal(a.Counts, b.Counts) && slices.Equal(a.Hits, b.Hits)
}

// differences words how a departs from b, with the first example of each kind.
func (a *answers) differences(b *answers, patterns [][]byte) (list []string) {
	if a.Documents != b.Documents {
		list = append(list, "the documents have other names or lengths")
	}
	if a.Text != b.Text {
		list = append(list, "the extracted text is different")
	}
	var counts, hits []int
	for i := range patterns {
		if a.Counts[i] != b.Counts[i] {
			counts = append(counts, i)
		} else if a.Hits[i] != b.Hits[i] {
			hits = append(hits, i)
		}
	}
	if len(counts) > 0 {
		i := counts[0]
		list = append(list, fmt.Sprintf("other counts for %d of the patterns, first for %s: %d against %d", len(counts), describe(patterns, i), a.Counts[i], b.Counts[i]))
	}
	if len(hits) > 0 {
		list = append(list, fmt.Sprintf("hits in other places for %d of the patterns, first for %s", len(hits), describe(patterns, hits[0])))
	}
	return list
}

func describe(patterns [][]byte, i int) string {
	const shown = 40
	text := string(patterns[i])
	if len(text) > shown {
		text = text[:shown] + "..."
	}
	return fmt.Sprintf(`pattern %d, "%s"`, i+1, safetext.Field(text))
}
