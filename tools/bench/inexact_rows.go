package main

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
)

// A rowKey turns the cells of a row into what two programs must agree on. It is
// empty for a row that is left out.
type rowKey func(cells []string) string

// compareRows runs a search of ours, and notes it if its rows are not the peer's.
func (t *trial) compareRows(ctx context.Context, what, peer string, argv []string, ourKey rowKey, theirs string, theirKey rowKey) error {
	ours, _, err := output(ctx, argv...)
	if err != nil {
		return err
	}
	got, want := keysOf(ours, ourKey), keysOf(theirs, theirKey)
	if !slices.Equal(got, want) {
		t.phase.disagreef("%s: the %d rows of %s are not the %d of %s", what, len(got), gidx, len(want), peer)
	}
	return nil
}

func keysOf(rows string, key rowKey) (keys []string) {
	for row := range strings.Lines(rows) {
		if k := key(strings.Split(strings.TrimSuffix(row, "\n"), "\t")); k != "" {
			keys = append(keys, k)
		}
	}
	slices.Sort(keys)
	return keys
}

func wholeRow(cells []string) string { return strings.Join(cells, " ") }

// site is the key of a hit. The peers do not tell documents of one name apart.
func site(id, document, start, strand string) string {
	name, _, _ := strings.Cut(document, "#")
	name, _, _ = strings.Cut(name, " ")
	return strings.Join([]string{id, name, start, strand}, " ")
}

func siteOfBED(cells []string) string    { return site(cells[3], cells[0], cells[1], cells[5]) }
func siteOfBowtie(cells []string) string { return site(cells[0], cells[2], cells[3], cells[1]) }

// A textRule says which matched texts a peer finds.
type textRule int

const (
	anyRow textRule = iota
	onlyBases
)

func (r textRule) siteOfOurs(cells []string) string {
	if r == onlyBases && strings.Trim(cells[6], "ACGT") != "" {
		return ""
	}
	return siteOfBED(cells)
}

// mostDegenerate returns the n primers with the most letters that are no base.
func mostDegenerate(primers []patterns.Pattern, n int) []patterns.Pattern {
	codes := func(p patterns.Pattern) (count int) {
		for _, letter := range p.Text {
			if bytes.IndexByte([]byte("ACGT"), letter) < 0 {
				count++
			}
		}
		return count
	}
	sorted := slices.SortedStableFunc(slices.Values(primers), func(a, b patterns.Pattern) int { return codes(b) - codes(a) })
	return sorted[:min(n, len(sorted))]
}
