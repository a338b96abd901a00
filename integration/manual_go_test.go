//go:build unix

package integration

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const libraryPage = "docs/library.md"

// goNames holds the names that packages declare, as sets.
type goNames struct {
	packages map[string]map[string]bool // by the name of the package, with those of other modules
	public   map[string]bool            // of our public packages, with members as Name and Type.Name
	tabled   map[string]bool            // what the tables of the library's page describe
}

func readPackages(t *testing.T) goNames {
	listed, exports := goList(t, "-export", "-deps", "./..."), map[string]string{}
	for _, p := range listed {
		exports[p.ImportPath] = p.Export
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	n := goNames{map[string]map[string]bool{}, map[string]bool{}, map[string]bool{}}
	for _, p := range listed {
		if p.Export == "" || p.Name == "main" {
			continue
		}
		pkg, err := compiled.Import(p.ImportPath)
		check(t, err)
		if n.packages[p.Name] == nil {
			n.packages[p.Name] = map[string]bool{}
		}
		for _, name := range pkg.Scope().Names() {
			n.packages[p.Name][name] = true
			if !p.public() || !token.IsExported(name) {
				continue
			}
			n.public[name], n.tabled[name] = true, n.tabled[name] || p.Name == "query"
			tabled := p.Name == "query" && slices.Contains([]string{"Index", "Mode", "MatchOptions", "Document"}, name)
			for _, member := range membersOf(pkg.Scope().Lookup(name).Type()) {
				n.public[member], n.public[name+"."+member], n.tabled[member] = true, true, n.tabled[member] || tabled
			}
		}
	}
	return n
}

// membersOf returns the names of a type's methods and fields.
func membersOf(t types.Type) (names []string) {
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			names = append(names, method.Obj().Name())
		}
	}
	if structure, ok := t.Underlying().(*types.Struct); ok {
		for field := range structure.Fields() {
			names = append(names, field.Name())
		}
	}
	return names
}

var (
	qualifiedName = regexp.MustCompile(`\b(\w+)\.([A-Z][a-z]\w*)`)
	bareName      = regexp.MustCompile(`^([A-Z][a-z]\w*)(?:\(|$)`)
	tableRow      = regexp.MustCompile(`(?m)^\|.*`)
)

// notGoNames are a part of some names, and a call of the plugin protocol.
var notGoNames = []string{"Many", "Describe"}

// faults checks each span that has a qualified name, and on the pages about Go
// also those that are a bare one.
func (n goNames) faults(_ *testing.T, p page) (faults []string) {
	for _, span := range p.spans() {
		for _, match := range qualifiedName.FindAllStringSubmatch(span, -1) {
			qualifier, name := match[1], match[2]
			exists := n.public[name] // for a member of a variable, such as index.Serial
			if n.packages[qualifier] != nil {
				exists = n.packages[qualifier][name]
			} else if token.IsExported(qualifier) {
				exists = n.public[match[0]]
			}
			if !exists {
				faults = append(faults, match[0]+" does not exist")
			}
		}
	}
	wantIn := func(names map[string]bool, text string) {
		for _, span := range (page{text: text}).spans() {
			if match := bareName.FindStringSubmatch(span); match != nil && !names[match[1]] && !slices.Contains(notGoNames, span) {
				faults = append(faults, match[1]+" does not exist")
			}
		}
	}
	if p.name == libraryPage {
		wantIn(n.tabled, strings.Join(tableRow.FindAllString(p.text, -1), "\n"))
	}
	if p.name == libraryPage || p.name == "docs/plugins.md" {
		wantIn(n.public, p.text)
	}
	return faults
}

var declaration = regexp.MustCompile(`(?m)^(\w+(?:, \w+)*) :=`)

// faultsOfGoBlocks wants a block that is a whole file to be one of examples/, which
// have their own tests. It runs the others, each as a function of testdata/fragments.go.
func faultsOfGoBlocks(t *testing.T, p page) (faults []string) {
	examples, functions := slices.Collect(maps.Values(contentsOf(t, "examples/*/*.go"))), ""
	for _, block := range p.blocks("go") {
		if strings.Contains("\n"+block, "\npackage ") {
			if !slices.Contains(examples, block) {
				faults = append(faults, "no file of examples/ is\n"+block)
			}
			continue
		}
		line := 2 + strings.Count(p.text[:strings.Index(p.text, "```go\n"+block)], "\n")
		functions += fmt.Sprintf("func init() { fragments = append(fragments, func() (err error) {\n//line %s:%d\n%s", p.name, line, block)
		for _, names := range submatches(declaration, block) {
			functions += "use(" + names + ")\n"
		}
		functions += "return err }) }\n"
	}
	if functions == "" {
		return faults
	}
	// The file lies outside the module, so it can import nothing internal.
	dir := t.TempDir()
	writeFile(t, dir, "main.go", contentsOf(t, "integration/testdata/fragments.go")["integration/testdata/fragments.go"]+functions)
	got := run(t, repoDir, "go", "build", "-buildvcs=false", "-o", filepath.Join(dir, "fragments"), filepath.Join(dir, "main.go"))
	if got.status == 0 {
		writeFile(t, dir, "data/a.txt", "ACGTTGCA timed out\n")
		mustRun(t, dir, "gidx-pipe", "build", "-o", "genomes.gidx", "data")
		got = run(t, dir, "./fragments")
	}
	if got.status != 0 {
		faults = append(faults, got.stderr)
	}
	return faults
}

// buildsPlugin reports whether an sh block makes a module of the Go block before it.
func buildsPlugin(block string) bool { return strings.HasPrefix(block, "go mod init ") }

// faultsOfPlugins follows a page as the author of a plugin would, in a folder
// outside the module. Other modules come from the module cache.
func faultsOfPlugins(t *testing.T, p page) (faults []string) {
	blocks := p.blocks("sh")
	for _, block := range blocks {
		if !buildsPlugin(block) {
			continue
		}
		// A new module needs the go.mod of every module in the graph, and a build
		// alone does not put them all in the cache.
		mustRun(t, repoDir, "go", "mod", "graph")
		downloads := filepath.Join(strings.TrimSpace(mustRun(t, repoDir, "go", "env", "GOMODCACHE")), "cache", "download")
		dir, sources := t.TempDir(), page{text: p.text[:strings.Index(p.text, block)]}.blocks("go")
		writeFile(t, dir, "main.go", sources[len(sources)-1])

		// The page's step for a checkout goes between go mod init and the rest.
		checkout := blocks[slices.IndexFunc(blocks, func(b string) bool { return strings.HasPrefix(b, "go mod edit ") })]
		start, rest, _ := strings.Cut(block, "\n")
		shell := exec.CommandContext(t.Context(), "sh", "-ec", start+"\n"+checkout+rest+"gidx-pipe plugins check ./gidx-plugin-*")
		shell.Dir = dir
		shell.Env = append(os.Environ(), "GIDX_CHECKOUT="+repoDir, "GOPROXY=file://"+downloads, "GOSUMDB=off", "GOWORK=off")
		out, err := shell.CombinedOutput()
		if err != nil || strings.Count("\n"+string(out), "\nok    ") != 2 || !strings.Contains(string(out), "agrees   ") {
			faults = append(faults, fmt.Sprintf("%sgave the error %v, and printed:\n%s", block, err, out))
		}
	}
	return faults
}
