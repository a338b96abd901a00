package integration

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const modulePrefix = "github.com/gidx-pipe/gidx/"

// A goPackage is what "go list" says of a package.
type goPackage struct {
	ImportPath, Name, Dir, Export string
	Imports                       []string
}

// public reports whether other modules can import p from this one.
func (p goPackage) public() bool {
	return strings.HasPrefix(p.ImportPath, modulePrefix) && p.Name != "main" &&
		!strings.Contains(p.ImportPath, "/internal/") && p.ImportPath != modulePrefix+"integration"
}

func goList(t *testing.T, args ...string) []goPackage {
	t.Helper()
	out := mustRun(t, repoDir, "go", append([]string{"list", "-buildvcs=false", "-json=ImportPath,Name,Dir,Export,Imports"}, args...)...)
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

// layers returns the row of each folder in the table of docs/architecture.md, from 0 at the top.
func layers(t *testing.T) map[string]int {
	text, err := os.ReadFile(filepath.Join(repoDir, "docs", "architecture.md"))
	check(t, err)
	_, table, _ := strings.Cut(string(text), "| Layer | Job |\n|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	rows := map[string]int{}
	for i, row := range strings.Split(table, "\n") {
		for _, folder := range inlineCode.FindAllString(strings.Split(row, "|")[1], -1) {
			rows[strings.Trim(folder, "`")] = i
		}
	}
	return rows
}

func TestImportsPointDown(t *testing.T) {
	rows := layers(t)
	// A package is in the layer of the nearest folder that holds it and is in the table.
	layerOf := func(name string) int {
		for folder := name; folder != "."; folder = path.Dir(folder) {
			if row, ok := rows[folder]; ok {
				return row
			}
		}
		t.Fatalf("%s is in no layer of docs/architecture.md", name)
		return 0
	}
	for _, p := range goList(t, "./...") {
		name := strings.TrimPrefix(p.ImportPath, modulePrefix)
		layer := layerOf(name)
		for _, imported := range p.Imports {
			imported, ours := strings.CutPrefix(imported, modulePrefix)
			if ours && layerOf(imported) < layer {
				t.Errorf("%s imports %s, which is above it in docs/architecture.md", name, imported)
			}
			if strings.HasPrefix(imported, "internal/testkit") && name != "plugins/conformance" && layerOf(imported) != layer {
				t.Errorf("%s imports %s, which is only for tests", name, imported)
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
