package server

import (
	"bytes"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/stages/query"
)

// maxComparedLine is the length of the longest line that is looked for in other documents.
const maxComparedLine = 16 << 10

// holders describes the documents that have some line.
type holders struct{ first, count int }

// holdersOf finds the documents that have each of some texts as a whole line. It
// skips those texts that are nil.
func holdersOf(ctx context.Context, index *query.Index, texts [][]byte) ([]holders, error) {
	// One search has the line between two line feeds. Another has it bare, to find
	// the documents that may have it as their first or last line.
	var patterns [][]byte
	for _, text := range texts {
		if text != nil {
			patterns = append(patterns, slices.Concat([]byte{'\n'}, text, []byte{'\n'}), text)
		}
	}
	result := make([]holders, len(texts))
	var tallies [][]query.DocumentHits
	for i, text := range texts {
		if text == nil {
			continue
		}
		if len(tallies) == 0 { // a tally may list every document, so only a few are held at a time
			batch := patterns[:min(len(patterns), 2*max(1, (1<<20)/index.NumDocuments()))]
			patterns = patterns[len(batch):]
			var err error
			if tallies, err = index.TallyMany(ctx, batch); err != nil {
				return nil, err
			}
		}
		inner, anywhere := tallies[0], tallies[1]
		tallies = tallies[2:]
		for _, entry := range anywhere {
			if len(inner) > 0 && inner[0].Document == entry.Document {
				inner = inner[1:]
			} else if atEdge, err := isOuterLine(index, entry.Document, text); err != nil {
				return nil, err
			} else if !atEdge {
				continue
			}
			if result[i].count == 0 {
				result[i].first = entry.Document
			}
			result[i].count++
		}
	}
	return result, nil
}

// isOuterLine reports whether a text that a document holds is its first line, or a
// last line without a line feed.
func isOuterLine(index *query.Index, document int, text []byte) (bool, error) {
	length, err := index.Length(document)
	if err != nil {
		return false, err
	}
	edge := make([]byte, min(int64(len(text))+1, length))
	if err := index.Extract(edge, document, 0); err != nil {
		return false, err
	}
	if bytes.Equal(bytes.TrimSuffix(edge, []byte{'\n'}), text) {
		return true, nil
	}
	err = index.Extract(edge, document, length-int64(len(edge)))
	return bytes.Equal(bytes.TrimPrefix(edge, []byte{'\n'}), text), err
}
