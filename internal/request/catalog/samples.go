package catalog

import (
	"context"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/stages/query"
)

// Samples groups the documents by sample, as [Catalog.Sources] does by source.
func (c *Catalog) Samples(ctx context.Context) (*Sources, error) {
	samples, err := c.index.Samples(ctx)
	s := &Sources{Column: "sample", Of: make([]int32, c.Len())}
	for place, sample := range samples {
		s.Names, s.firsts = append(s.Names, sample.Name), append(s.firsts, sample.First)
		for number := range sample.Documents {
			s.Of[sample.First+number] = int32(place)
		}
	}
	return s, err
}

// Sample returns that of a document.
func (c *Catalog) Sample(document int) query.Sample {
	samples, err := c.index.Samples(context.Background())
	if c.keep(err); err != nil {
		return query.Sample{}
	}
	return samples[query.SampleOf(samples, document)]
}

// qualify puts the sample before the name of a sequence that other samples have too. It returns
// the namesakes that are then left.
func (c *Catalog) qualify(document int, name string, namesakes []int) (string, []int) {
	if !c.isSequence(document) || c.Source(namesakes[0]) == "" {
		return name, namesakes
	}
	sample := c.Sample(document)
	from, _ := slices.BinarySearch(namesakes, sample.First)
	to, _ := slices.BinarySearch(namesakes, sample.First+sample.Documents)
	if sample.IsRecord || to-from == len(namesakes) || c.err != nil {
		return name, namesakes
	}
	qualified := sample.Name + "#" + name
	if len(c.lookup(qualified)) > 0 || isDigits(name) && len(c.lookup(sample.Name)) > 1 { // it is another's label
		return name, namesakes
	}
	return qualified, namesakes[from:to]
}

// Qualified reports whether a document's label starts with its sample.
func (c *Catalog) Qualified(document int) bool {
	name := c.Name(document)
	namesakes := c.lookup(name)
	if len(namesakes) < 2 {
		return false
	}
	qualified, _ := c.qualify(document, name, namesakes)
	return qualified != name
}

func (c *Catalog) isSequence(document int) bool {
	d, err := c.index.Document(document)
	c.keep(err)
	return d.Sequence
}

// lookupQualified returns the documents that SAMPLE#ID stands for.
func (c *Catalog) lookupQualified(label string) []int {
	for i := strings.IndexByte(label, '#'); i >= 0 && i < len(label); i++ {
		if label[i] != '#' {
			continue
		}
		namesakes := c.lookup(label[i+1:])
		if len(namesakes) == 0 {
			continue
		}
		if c.samples == nil {
			samples, err := c.index.Samples(context.Background())
			c.keep(err)
			c.samples = make(map[string]query.Sample, len(samples))
			for _, sample := range samples {
				c.samples[sample.Name] = sample
			}
		}
		sample := c.samples[label[:i]]
		from, _ := slices.BinarySearch(namesakes, sample.First)
		if to, _ := slices.BinarySearch(namesakes, sample.First+sample.Documents); from < to {
			if qualified, _ := c.qualify(namesakes[from], label[i+1:], namesakes); qualified == label || !sample.IsRecord && len(c.lookup(label[:i])) < 2 {
				return namesakes[from:to]
			}
		}
	}
	return nil
}
