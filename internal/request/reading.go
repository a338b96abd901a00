package request

import (
	"fmt"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Reading has the ways to decline the defaults for nucleotides.
type Reading struct {
	// Forward searches one strand.
	Forward bool
	// Literal takes a pattern's letters as they are, and a gap as a letter.
	Literal bool
	// KeepGaps does only the second.
	KeepGaps bool
}

// Apply returns a mode with the defaults that are not declined.
func (r Reading) Apply(m query.Mode) query.Mode {
	m.NucleotideStrands, m.Oligos, m.SkipGaps = !r.Forward, !r.Literal, !r.Literal && !r.KeepGaps
	return m
}

// fitMode drops from the request's mode what has no meaning for the selected documents.
func (s *Search) fitMode() {
	if m := &s.request.Mode; !s.contents.Nucleotides {
		m.NucleotideStrands, m.Oligos, m.SkipGaps = m.NucleotideStrands && m.BothStrands, false, false
	}
}

// checkOligo fails for a pattern that cannot be read as an oligonucleotide, where there is
// nothing else to search for. It would otherwise count as absent.
func (s *Search) checkOligo(p patterns.Pattern) error {
	m := s.request.Mode
	if !m.Oligos || m.Regex || m.Word || m.Line || s.contents != (query.Contents{Nucleotides: true}) || s.plan.piecewise {
		return nil
	}
	if _, err := dna.Oligo(p.Text, !m.SkipGaps); err != nil {
		return fmt.Errorf("it cannot be read as nucleotides: %w; --literal searches for its letters, and -f reads a file of patterns", err)
	}
	return nil
}

// maxRefusals is how many unreadable patterns an error names.
const maxRefusals = 20

// refusals collects the patterns that cannot be read, so that the others are still answered.
type refusals struct {
	first []error
	count int
}

func (r *refusals) filter(s *Search, next Stream[patterns.Pattern]) Stream[patterns.Pattern] {
	return func() (patterns.Pattern, error) {
		for {
			p, err := next()
			if err != nil {
				return p, err
			} else if err = s.checkOligo(p); err == nil {
				return p, nil
			}
			if r.count++; r.count <= maxRefusals {
				r.first = append(r.first, fmt.Errorf("pattern %.60q: %w", p.ID, err))
			} else {
				r.first = append(r.first[:maxRefusals], fmt.Errorf("and %d more", r.count-maxRefusals))
			}
		}
	}
}
