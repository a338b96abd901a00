package integration

// What a release promises is recorded under testdata/promised, one fact a line.
// See docs/compatibility.md.

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var promise = flag.Bool("promise", false, "add what is new to the records in testdata/promised, and write missing golden indexes")

// keepsPromises fails unless facts are those in a record. With -promise it adds
// the new ones; it never removes any.
func keepsPromises(t *testing.T, record string, facts []string) {
	t.Helper()
	path := filepath.Join("testdata", "promised", record)
	text, err := os.ReadFile(path)
	check(t, err)
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if broken := missingFrom(facts, recorded); len(broken) > 0 {
		t.Errorf("an incompatible change: %s promises what no longer holds:\n%s", path, strings.Join(broken, "\n"))
	}
	switch added := missingFrom(recorded, facts); {
	case len(added) == 0:
	case *promise && !t.Failed():
		all := slices.Sorted(slices.Values(append(recorded, added...)))
		check(t, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666))
	default:
		t.Errorf("%s lacks these; to promise them for good, run: go test ./integration -run Promised -promise\n%s", path, strings.Join(added, "\n"))
	}
}

// missingFrom returns the lines that set lacks, sorted and each once.
func missingFrom(set, lines []string) []string {
	missing := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(set, line) })
	slices.Sort(missing)
	return slices.Compact(missing)
}
