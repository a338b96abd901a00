package pcr

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A Product is two sites that face each other, and that of a probe between them if there is one.
type Product [Roles]Site

// Span returns its range in its document.
func (p *Product) Span() (start, end int64) {
	return min(p[Forward].Start, p[Reverse].Start), max(p[Forward].end(), p[Reverse].end())
}

// rank orders products, from the best: by their result, their mismatches and their length.
func (p *Product) rank() [3]int64 {
	var cost int
	for _, s := range p {
		if s.Binding != nil {
			cost += s.cost
		}
	}
	start, end := p.Span()
	return [3]int64{int64(min(cost/endCost, 1)), int64(cost % endCost), end - start}
}

// Outcome returns that of a sample of which it is the best product.
func (p *Product) Outcome(products int64) Outcome {
	o := Outcome{Products: products, Document: int(p[Forward].Document), Reverse: p[Forward].Reverse}
	o.Start, o.End = p.Span()
	for _, s := range p {
		if s.Binding != nil {
			o.Changes += s.changes
		}
	}
	if rank := p.rank(); rank[1] > 0 {
		o.Result, o.Changes = Changed+Result(rank[0]), o.Changes[1:]
	}
	return o
}

// A Pairer finds the products of one assay. It keeps its buffers between samples.
type Pairer struct {
	MaxLength int64
	HasProbe  bool

	// These are of one document and one direction. Sites of one cost are in one class.
	lefts, rights              []Site
	rightClasses, probeClasses [][]Site
}

// Pair returns the best product among a sample's sites, which it reorders, and the number of
// products. Its time is that of sorting them, however many products they give.
func (p *Pairer) Pair(sites []Site) (best Product, products int64) {
	slices.SortStableFunc(sites, func(a, b Site) int {
		return cmp.Or(int(a.Document-b.Document), cmp.Compare(a.Start, b.Start), a.cost-b.cost)
	})
	for len(sites) > 0 {
		size := 1
		for size < len(sites) && sites[size].Document == sites[0].Document {
			size++
		}
		for _, left := range [...]Role{Forward, Reverse} {
			p.divide(sites[:size], left)
			for i := range p.lefts {
				products += p.pairWith(&p.lefts[i], &best)
			}
		}
		sites = sites[size:]
	}
	return best, products
}

// divide sorts out the sites of a document for the products that have one primer on their left.
// Alternative primers that bind to the same place make one site.
func (p *Pairer) divide(sites []Site, left Role) {
	p.lefts, p.rights, p.rightClasses, p.probeClasses = p.lefts[:0], p.rights[:0], p.rightClasses[:0], p.probeClasses[:0]
	add := func(list []Site, s Site) []Site {
		last := len(list) - 1
		if last < 0 || 2*(list[last].end()-s.Start) <= s.length || list[last].Start != s.Start && list[last].Binding == s.Binding {
			return append(list, s)
		} else if s.cost < list[last].cost {
			list[last] = s
		}
		return list
	}
	for _, s := range sites {
		switch {
		case s.role == Probe:
			p.probeClasses = classify(p.probeClasses, s)
		case s.role == left && !s.Reverse:
			p.lefts = add(p.lefts, s)
		case s.role != left && s.Reverse:
			p.rights = add(p.rights, s)
		}
	}
	for _, s := range p.rights {
		p.rightClasses = classify(p.rightClasses, s)
	}
}

// classify adds a site to the class of its cost and its length.
func classify(classes [][]Site, s Site) [][]Site {
	i := slices.IndexFunc(classes, func(class []Site) bool { return class[0].cost == s.cost && class[0].length == s.length })
	if i < 0 {
		i, classes = len(classes), slices.Grow(classes, 1)[:len(classes)+1]
		classes[i] = classes[i][:0]
	}
	classes[i] = append(classes[i], s)
	return classes
}

// from returns the sites that start at an offset or later.
func from(sites []Site, offset int64) []Site {
	return sites[sort.Search(len(sites), func(i int) bool { return sites[i].Start >= offset }):]
}

// pairWith counts the products that start with a site, and keeps the best. That has the nearest site
// of some class, beyond the nearest probe of some class.
func (p *Pairer) pairWith(left *Site, best *Product) (products int64) {
	nearest := int64(math.MaxInt64) // where the other primer's site may start
	try := func(probe Site, offset int64) {
		nearest = min(nearest, offset)
		for _, class := range p.rightClasses {
			if rights := from(class, offset); len(rights) > 0 && rights[0].end()-left.Start <= p.MaxLength {
				var product Product
				product[left.role], product[rights[0].role], product[Probe] = *left, rights[0], probe
				if best[Forward].Binding == nil || product.beats(best) {
					*best = product
				}
			}
		}
	}
	if !p.HasProbe {
		try(Site{}, left.end())
	}
	for _, class := range p.probeClasses {
		// A probe may overlap a primer of the other strand a little, as in some published assays.
		if probes := from(class, left.end()-endBases); len(probes) > 0 {
			try(probes[0], max(probes[0].end()-endBases, left.end()))
		}
	}
	for _, class := range p.rightClasses {
		products += int64(max(len(from(class, nearest))-len(from(class, left.Start+p.MaxLength-class[0].length+1)), 0))
	}
	return products
}

func (p *Product) beats(other *Product) bool {
	a, b := p.rank(), other.rank()
	return slices.Compare(a[:], b[:]) < 0
}
