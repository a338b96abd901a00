package pcr

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match/align"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A site that is missing from a sample is looked for by the text around it in a sample that has the
// product. If its place holds N or lies past the end of a record, it was not read.

// MaxFlank is the most text on each side of a product that helps to place it.
const MaxFlank = 30_000

// A Reference is a product with its flanks, as it reads from the forward primer on.
type Reference struct {
	// Result is that of its sample. The better makes the better reference.
	Result Result
	Text   []byte
	// Sites has the range of each in the text, or an empty one.
	Sites [Roles][2]int
}

// NewReference reads that of a product from its document.
func NewReference(p *Product, in align.Text) (*Reference, error) {
	start, end := p.Span()
	from, to := max(start-MaxFlank, 0), min(end+MaxFlank, in.Length)
	r := &Reference{Result: p.Outcome(1).Result, Text: make([]byte, to-from)}
	err := in.Extract(r.Text, from)
	for role, s := range p {
		if s.Binding != nil && p[Forward].Reverse {
			r.Sites[role] = [2]int{int(to - s.end()), int(to - s.Start)}
		} else if s.Binding != nil {
			r.Sites[role] = [2]int{int(s.Start - from), int(s.end() - from)}
		}
	}
	if p[Forward].Reverse {
		dna.ReverseComplement(r.Text)
	}
	return r, err
}

// Narrowed returns the reference with shorter flanks.
func (r Reference) Narrowed(flank int) *Reference {
	from := max(r.Sites[Forward][0]-flank, 0)
	r.Text = r.Text[from:min(r.Sites[Reverse][1]+flank, len(r.Text))]
	for role := range r.Sites {
		r.Sites[role] = [2]int{r.Sites[role][0] - from, r.Sites[role][1] - from}
	}
	return &r
}

// A Checker looks at the text of a sample, for one goroutine. It keeps its first error.
type Checker struct {
	// Open returns a document by its number.
	Open func(document int) (align.Text, error)
	Err  error
	text []byte
}

// read returns what a document has of a range, and whether that is all of it.
func (c *Checker) read(document int, from, to int64) (text []byte, whole bool) {
	in, err := c.Open(document)
	start, end := min(max(from, 0), in.Length), min(max(to, 0), in.Length)
	c.text = slices.Grow(c.text[:0], int(end-start))[:end-start]
	if err == nil {
		err = in.Extract(c.text, start)
	}
	c.Err = cmp.Or(c.Err, err)
	return c.text, start == from && end == to
}

func (c *Checker) isUnread(document int, from, to int64) bool {
	text, whole := c.read(document, from, to)
	return !whole || bytes.IndexByte(text, 'N') >= 0
}

// surely is the most mismatches of a site that is not taken to be there by chance.
const surely = 1

// BesideSites goes from each primer's site to where the other sites would be, and returns the
// first that was not read. Without a reference, they may be anywhere up to maxLength away.
func (c *Checker) BesideSites(sites []Site, r *Reference, maxLength int64) (unread Role, found bool) {
	const most = 64 // sites to look from, since a primer may bind anywhere
	looked := 0
	for _, s := range sites {
		if s.role == Probe || s.cost%endCost > surely {
			continue
		} else if looked++; looked > most {
			break
		}
		// ahead turns distances from the primer's 5' end into a range of the document.
		ahead := func(from, to int64) bool {
			if s.Reverse {
				return c.isUnread(int(s.Document), s.end()-to, s.end()-from)
			}
			return c.isUnread(int(s.Document), s.Start+from, s.Start+to)
		}
		other := Reverse - s.role
		if r == nil {
			if role, reach := reachOf(s, sites, maxLength); reach > 0 && ahead(0, reach) {
				return role, true
			}
			continue
		}
		for _, role := range [...]Role{other, Probe} {
			from, to := r.Sites[role][0]-r.Sites[Forward][0], r.Sites[role][1]-r.Sites[Forward][0]
			if s.role == Reverse {
				from, to = r.Sites[Reverse][1]-r.Sites[role][1], r.Sites[Reverse][1]-r.Sites[role][0]
			}
			if from < to && ahead(int64(from), int64(to)) {
				return role, true
			}
		}
	}
	return 0, false
}

// reachOf says which site a primer lacks, and within what distance. That is 0 if the other primer
// binds to the same document, but the wrong way.
func reachOf(s Site, sites []Site, maxLength int64) (Role, int64) {
	reach := maxLength
	for _, t := range sites {
		if t.Document != s.Document || t.role != Reverse-s.role || t.cost%endCost > surely {
			continue
		}
		length := t.end() - s.Start
		if s.Reverse {
			length = s.end() - t.Start
		}
		if reach = 0; t.Reverse != s.Reverse && length > 0 && length <= maxLength {
			return Probe, length
		}
	}
	return Reverse - s.role, reach
}

// ByAlignments places each site by the nearest of the reference's alignments with a sample, and
// returns the first that was not read. There must be an alignment.
func (c *Checker) ByAlignments(pieces []align.Piece, r *Reference) (unread Role, found bool) {
	const near = 64 // how far before missing data an alignment may end
	for role, site := range r.Sites {
		distance := func(p align.Piece) int { return max(p.QueryStart-site[0], site[1]-p.QueryEnd, 0) }
		p := slices.MinFunc(pieces, func(a, b align.Piece) int { return cmp.Or(distance(a)-distance(b), b.Score-a.Score) })
		isUnread := func(from, to int) bool {
			start, end := int64(p.TextOffset(from)), int64(p.TextOffset(to))
			if p.Reverse {
				return c.isUnread(p.Document, p.End-end, p.End-start)
			}
			return c.isUnread(p.Document, p.Start+start, p.Start+end)
		}
		// An alignment that stops for another reason than missing data shows that the sample differs.
		reaches := distance(p) <= near || site[0] < p.QueryStart && isUnread(p.QueryStart-near, p.QueryStart) ||
			site[1] > p.QueryEnd && isUnread(p.QueryEnd, p.QueryEnd+near)
		if site[0] < site[1] && reaches && isUnread(site[0], site[1]) {
			return Role(role), true
		}
	}
	return 0, false
}

// Gaps count the letters of some documents: all, those that are N, and the longest run of those.
type Gaps struct{ Length, Unknown, Longest int64 }

// AddGaps adds those of a document.
func (c *Checker) AddGaps(g *Gaps, document int) {
	const step = 1 << 16
	var run int64
	for from, whole := int64(0), true; whole && c.Err == nil; from += step {
		var text []byte
		text, whole = c.read(document, from, from+step)
		for g.Length += int64(len(text)); len(text) > 0; {
			rest := bytes.TrimLeft(text, "N")
			n := int64(len(text) - len(rest))
			run, g.Unknown, g.Longest, text = run+n, g.Unknown+n, max(g.Longest, run+n), nil
			if next := bytes.IndexByte(rest, 'N'); next >= 0 {
				text = rest[next:]
			}
			if len(rest) > 0 {
				run = 0
			}
		}
	}
}
