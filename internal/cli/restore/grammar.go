package restore

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/gidx-pipe/gidx/internal/grammar/grammarfile"
	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Grammar writes the grammar of all documents, end to end, in one of the
// formats of package grammarfile: to the files that to.Dir names, or with no name to w.
func Grammar(ctx context.Context, index *query.Index, format string, to Destination, w io.Writer) error {
	var paths []string
	name := to.Dir
	if name != "" {
		paths = grammarfile.Files(name, format)
	}
	for _, path := range paths {
		if _, err := os.Lstat(path); err == nil && !to.Force {
			return fmt.Errorf("%s exists; --force replaces it", path)
		}
	}
	g, err := joinSegments(ctx, index)
	if err != nil {
		return err
	}
	contents := grammarfile.Format(g, format)
	if name == "" {
		_, err = w.Write(contents[0])
	}
	for i, path := range paths {
		dir, file := filepath.Split(path)
		to.Dir, to.Force = cmp.Or(dir, "."), true
		if err := to.write(ctx, []entry{{name: file, fill: func(_ context.Context, w io.Writer) error {
			_, err := w.Write(contents[i])
			return err
		}}}); err != nil {
			return err
		}
	}
	return err
}

// joinSegments returns one grammar whose start rule has a symbol for each
// piece of a document that is not empty.
func joinSegments(ctx context.Context, index *query.Index) (*builder.Grammar, error) {
	stats, err := index.Stats()
	if err != nil {
		return nil, err
	}
	if stats.GrammarSize+stats.Symbols > rules.MaxSize/2 {
		return nil, fmt.Errorf("a grammar of size %d does not fit the 31-bit numbers of a grammar file", stats.GrammarSize)
	}
	joined := new(builder.Grammar)
	for segment := range stats.Segments {
		g, err := index.Grammar(ctx, segment)
		if err != nil {
			return nil, err
		}
		renamed := make([]uint32, len(g.Ends))
		for symbol := range renamed {
			if symbol < len(g.Alphabet) {
				renamed[symbol] = uint32(g.Alphabet[symbol])
				continue
			}
			rule := g.Rule(uint32(symbol))
			for i, child := range rule {
				rule[i] = renamed[child]
			}
			renamed[symbol] = joined.Add(rule...)
		}
		for _, root := range g.Roots {
			if root != preprocess.Empty {
				joined.Start = append(joined.Start, renamed[root])
			}
		}
	}
	return joined, nil
}
