package integration

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// closedStructs never gain a field, so programs may compare and convert them.
var closedStructs = []string{"Hit", "DocumentHits", "Rectangle"}

// leak matches a fact that mentions a type which other modules cannot name.
var leak = regexp.MustCompile(`internal/|\w\.[a-z]`)

func TestPromisedGoAPI(t *testing.T) {
	var public []string
	for _, p := range goList(t, "./...") {
		if p.public() {
			public = append(public, p.ImportPath)
		}
	}
	exports := map[string]string{}
	for _, p := range goList(t, append([]string{"-export", "-deps"}, public...)...) {
		exports[p.ImportPath] = p.Export
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var facts []string
	for _, path := range public {
		pkg, err := compiled.Import(path)
		check(t, err)
		for _, fact := range apiOf(pkg) {
			if leak.MatchString(fact) {
				t.Fatalf("%s exposes an internal or unexported type: %s", path, fact)
			}
			facts = append(facts, strings.TrimPrefix(path, modulePrefix)+": "+fact)
		}
	}
	keepsPromises(t, "go.txt", facts)
}

// apiOf describes a package so that an incompatible change loses a line, and a
// compatible one only adds some.
func apiOf(pkg *types.Package) (facts []string) {
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			facts = append(facts, fmt.Sprintf("const %s %s = %s", name, spell(object.Type()), object.Val().ExactString()))
		case *types.Var:
			facts = append(facts, fmt.Sprintf("var %s %s", name, spell(object.Type())))
		case *types.Func:
			facts = append(facts, "func "+name+typeParameters(object.Signature().TypeParams())+signature(object.Type()))
		case *types.TypeName:
			facts = append(facts, apiOfType(name, object.Type())...)
		}
	}
	return facts
}

func apiOfType(name string, typ types.Type) (facts []string) {
	named, ok := typ.(*types.Named)
	if !ok {
		return []string{fmt.Sprintf("type %s = %s", name, spell(types.Unalias(typ)))}
	}
	head := "type " + name + typeParameters(named.TypeParams())
	switch underlying := named.Underlying().(type) {
	case *types.Interface:
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+signature(method.Type()))
		}
		if !slices.ContainsFunc(methods, func(method string) bool { return !token.IsExported(method) }) {
			// Others implement it, so one method more is as bad as one less.
			return []string{head + " interface { " + strings.Join(methods, "; ") + " }"}
		}
		facts = append(facts, head+" interface, sealed")
	case *types.Struct:
		if facts = append(facts, head+" struct"); slices.Contains(closedStructs, name) {
			facts = append(facts, head+" is exactly "+spell(underlying))
		}
		for field := range underlying.Fields() {
			if field.Exported() {
				facts = append(facts, fmt.Sprintf("type %s has field %s %s", name, field.Name(), spell(field.Type())))
			}
			if field.Embedded() {
				facts = append(facts, fmt.Sprintf("type %s embeds %s", name, spell(field.Type())))
			}
		}
	default:
		facts = append(facts, head+" "+spell(underlying))
	}
	return append(facts, methodsOf(name, named)...)
}

// methodsOf also says which of its package's interfaces a type implements, since
// that may rest on unexported methods.
func methodsOf(name string, named *types.Named) (facts []string) {
	onValue := types.NewMethodSet(named)
	for _, set := range []*types.MethodSet{onValue, types.NewMethodSet(types.NewPointer(named))} {
		for selection := range set.Methods() {
			method, kind := selection.Obj(), "method"
			if onValue.Lookup(method.Pkg(), method.Name()) == nil {
				kind = "pointer method"
			}
			if method.Exported() {
				facts = append(facts, fmt.Sprintf("type %s has %s %s%s", name, kind, method.Name(), signature(selection.Type())))
			}
		}
	}
	scope := named.Obj().Pkg().Scope()
	for _, other := range scope.Names() {
		contract, ok := scope.Lookup(other).Type().Underlying().(*types.Interface)
		if ok && token.IsExported(other) && other != name && named.TypeParams() == nil && types.Implements(named, contract) {
			facts = append(facts, fmt.Sprintf("type %s implements %s", name, other))
		}
	}
	return facts
}

// spell writes a type without the names of parameters, which may change.
func spell(typ types.Type) string {
	if _, ok := typ.(*types.Signature); ok {
		return "func" + signature(typ)
	}
	return types.TypeString(typ, func(pkg *types.Package) string {
		if strings.Contains(pkg.Path(), "internal/") {
			return pkg.Path()
		}
		return pkg.Name()
	})
}

func signature(typ types.Type) string {
	s := typ.(*types.Signature)
	list := func(tuple *types.Tuple) (words []string) {
		for v := range tuple.Variables() {
			words = append(words, spell(v.Type()))
		}
		return words
	}
	parameters := list(s.Params())
	if last := len(parameters) - 1; s.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	results := strings.Join(list(s.Results()), ", ")
	if s.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace("(" + strings.Join(parameters, ", ") + ") " + results)
}

func typeParameters(list *types.TypeParamList) string {
	var words []string
	for parameter := range list.TypeParams() {
		words = append(words, spell(parameter)+" "+spell(parameter.Constraint()))
	}
	if words == nil {
		return ""
	}
	return "[" + strings.Join(words, ", ") + "]"
}

func apiOfSource(t *testing.T, source string) []string {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "p.go", "package p; "+source, 0)
	check(t, err)
	pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
	check(t, err)
	return apiOf(pkg)
}

func TestWhichChangesOfGoAreCompatible(t *testing.T) {
	const sealed = "type I interface{ m() }; type S struct{}; "
	for _, c := range []struct {
		before, after string
		compatible    bool
	}{
		{"func F(a int, f func(b int)) {}", "func F(x int, g func(y int)) {}; func G() {}", true},
		{"type S struct{ A int; b int }", "type S struct{ B bool; A int }; func (S) M() {}", true},
		{"type I interface{ m() }", "type I interface{ n(); M() }", true},
		{"func F() {}", "func G() {}", false},
		{"func F(a []int) {}", "func F(a ...int) {}", false},
		{"func F() int", "func F() int64", false},
		{"func F[T any](T) {}", "func F[T comparable](T) {}", false},
		{"const C = 1", "const C = 2", false},
		{"var V int", "var V uint", false},
		{"type N int", "type N int64", false},
		{"type A = int", "type A int", false},
		{"type S struct{ A int }", "type S struct{ A int64 }", false},
		{"type Hit struct{ A int }", "type Hit struct{ A, B int }", false},
		{"type E struct{}; type S struct{ E }", "type E struct{}; type S struct{ E E }", false},
		{"type S int; func (S) M() {}", "type S int; func (*S) M() {}", false},
		{"type I interface{ M() }", "type I interface{ M(); N() }", false},
		{"type I interface{ M() }", "type I interface{ M(); n() }", false},
		{sealed + "func (S) m() {}", sealed, false},
	} {
		if lost := missingFrom(apiOfSource(t, c.after), apiOfSource(t, c.before)); (len(lost) == 0) != c.compatible {
			t.Errorf("from %q to %q loses %q", c.before, c.after, lost)
		}
	}
	if facts := apiOfSource(t, "type hidden int; func F([]hidden) {}"); !leak.MatchString(facts[0]) {
		t.Errorf("%q is not seen as a leak", facts[0])
	}
}
