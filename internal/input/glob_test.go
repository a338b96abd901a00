package input

import (
	"path"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
)

// pathsOf returns all paths of up to depth elements, relative and absolute.
func pathsOf(depth int, elements ...string) (paths []string) {
	for level := []string{""}; depth > 0; depth-- {
		var next []string
		for _, dir := range level {
			for _, element := range elements {
				next = append(next, dir+"/"+element)
				paths = append(paths, dir+"/"+element, (dir + "/" + element)[1:])
			}
		}
		level = next
	}
	return paths
}

func TestAGlobCoversWhatItsMatchesHold(t *testing.T) {
	names := pathsOf(4, "a", "ab", "x")
	for _, glob := range pathsOf(3, "a", "x", "*", "**", "a*", "?b", "{ab,x}") {
		for _, name := range names {
			want := false
			for above := name; above != "." && above != "/"; above = path.Dir(above) {
				candidate := above
				if !strings.Contains(glob, "/") {
					candidate = path.Base(above)
				}
				want = want || doublestar.MatchUnvalidated(glob, candidate)
			}
			if got := matches(glob, name); got != want {
				t.Errorf("%s against %s: got %v", glob, name, got)
			}
		}
	}
}

func TestGlobsTakeTheDeepestName(t *testing.T) {
	name := strings.Repeat("a/", 500_000) + "f.c"
	for glob, want := range map[string]bool{"*.o": false, "*.c": true, "b/c": false, "**/a/*.c": true, "a/**": true} {
		if matches(glob, name) != want {
			t.Errorf("%s: want %v", glob, want)
		}
	}
}
