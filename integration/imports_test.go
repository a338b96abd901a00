package integration

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const modulePrefix = "github.com/gidx-pipe/gidx/"

// A goPackage is what "go list" says of a package.
type goPackage struct {
	ImportPath, Name, Dir, Export string
	Deps, Imports                 []string
}

// public reports whether other modules can import p from this one.
func (p goPackage) public() bool {
	return strings.HasPrefix(p.ImportPath, modulePrefix) && p.Name != "main" &&
		!strings.Contains(p.ImportPath, "/internal/") && p.ImportPath != modulePrefix+"integration"
}

func goList(t *testing.T, args ...string) []goPackage {
	t.Helper()
	out := mustRun(t, repoDir, "go", append([]string{"list", "-buildvcs=false", "-json=ImportPath,Name,Dir,Export,Deps,Imports"}, args...)...)
	packages := decodeAll[goPackage](t, out)
	for _, p := range packages {
		// "go test" reuses a result unless a file that the test itself read has changed.
		_, err := os.ReadDir(p.Dir)
		check(t, err)
	}
	return packages
}

// decodeAll reads a run of JSON values.
func decodeAll[T any](t *testing.T, text string) (values []T) {
	t.Helper()
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var value T
		check(t, decoder.Decode(&value))
		values = append(values, value)
	}
	return values
}

// layers returns the folders in a table of docs/architecture.md, from the top.
func layers(t *testing.T, heading string) (names []string) {
	page, err := os.ReadFile(filepath.Join(repoDir, "docs", "architecture.md"))
	check(t, err)
	_, table, _ := strings.Cut(string(page), "| "+heading+" | Job |\n")
	table, _, _ = strings.Cut(table, "\n\n")
	for row := range strings.Lines(table) {
		cell := regexp.MustCompile("`(.+?)`").FindAllStringSubmatch(strings.Split(row, "|")[1], -1)
		for _, name := range cell { // those after the first are in its folder
			names = append(names, path.Join(path.Dir(cell[0][1]), path.Base(name[1])))
		}
	}
	return names
}

func TestImportsPointDownTheTable(t *testing.T) {
	names := layers(t, "Package")
	// A package outside the table counts as the nearest one above it in the tree.
	layerOf := func(importPath string) int {
		dir, ours := strings.CutPrefix(importPath, modulePrefix)
		for ours && dir != "." && !slices.Contains(names, dir) {
			dir = path.Dir(dir)
		}
		return slices.Index(names, dir)
	}
	for _, p := range goList(t, "./...") {
		layer := layerOf(p.ImportPath)
		if layer < 0 && p.public() {
			t.Errorf("%s is not in the table of packages in docs/architecture.md", p.ImportPath)
		}
		for _, dep := range p.Deps { // with those that come through internal packages
			if other := layerOf(dep); other >= 0 && other < layer {
				t.Errorf("%s depends on %s, which is above it in docs/architecture.md", p.ImportPath, dep)
			}
		}
	}
}

func TestInternalImportsPointDownTheGroups(t *testing.T) {
	groups := layers(t, "Group")
	groupOf := func(importPath string) (group string, internal bool) {
		group, internal = strings.CutPrefix(importPath, modulePrefix+"internal/")
		group, _, _ = strings.Cut(group, "/")
		return group, internal
	}
	for _, p := range goList(t, "./internal/...") {
		group, _ := groupOf(p.ImportPath)
		if !slices.Contains(groups, group) {
			t.Errorf("%s is in no group of the table in docs/architecture.md", p.ImportPath)
		}
		for _, imported := range p.Imports {
			other, internal := groupOf(imported)
			if internal && (slices.Index(groups, other) < slices.Index(groups, group) || other == "testkit" && group != other) {
				t.Errorf("%s imports %s, which is above it in docs/architecture.md or only for tests", p.ImportPath, imported)
			}
		}
	}
}

func TestTheLibraryLinksNoMachinery(t *testing.T) {
	heavy := regexp.MustCompile(`grpc|protobuf|go-plugin|nats-io|spf13|^net/http$`)
	for _, p := range goList(t, "-deps", "./stages/query") {
		if heavy.MatchString(p.ImportPath) {
			t.Errorf("stages/query links %s", p.ImportPath)
		}
	}
}

// "go install" refuses a module that has either.
func TestGoModReplacesAndExcludesNothing(t *testing.T) {
	file, err := os.ReadFile(filepath.Join(repoDir, "go.mod"))
	check(t, err)
	if line := regexp.MustCompile(`(?m)^\s*(replace|exclude)\b.*`).Find(file); line != nil {
		t.Errorf("go.mod has the line %q", line)
	}
}
