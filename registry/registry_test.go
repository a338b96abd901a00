package registry_test

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/registry"
)

type sample struct {
	Count  int      `option:"count" doc:"how many"`
	Big    int64    `option:"big"`
	Ratio  float64  `option:"ratio"`
	On     bool     `option:"on"`
	File   string   `option:"file,path"`
	Words  []string `option:"words"`
	hidden string
}

var errNegative = errors.New("count is negative")

func (s sample) Validate() error {
	if s.Count < 0 {
		return errNegative
	}
	return nil
}

var samples = registry.Set[any]{registry.FromStruct[any]("sample", "a sample", sample{Count: 3, hidden: "kept"})}

func TestFromStructDescribesTaggedFields(t *testing.T) {
	want := []registry.Option{
		{Name: "count", Default: int64(3), Doc: "how many"}, {Name: "big", Default: int64(0)}, {Name: "ratio", Default: 0.0},
		{Name: "on", Default: false}, {Name: "file", Default: "", Path: true}, {Name: "words", Default: []string(nil)},
	}
	if got := samples[0].Options; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestNewSetsOptionsOnACopy(t *testing.T) {
	got, err := samples.New("sample", registry.Values{"count": 5, "big": int64(1 << 40), "ratio": 2, "on": true, "file": "f", "words": []any{"a"}})
	if want := (sample{5, 1 << 40, 2, true, "f", []string{"a"}, "kept"}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err = samples.New("sample", nil); err != nil || !reflect.DeepEqual(got, sample{Count: 3, hidden: "kept"}) {
		t.Errorf("the defaults became %+v, %v", got, err)
	}
	if _, err = samples.New("sample", registry.Values{"count": -1}); !errors.Is(err, errNegative) {
		t.Errorf("Validate's error became %v", err)
	}
}

func TestWrongOptions(t *testing.T) {
	for _, c := range []struct {
		option string
		value  any
		want   string
	}{
		{"cont", 1, "the choices are big, count, file, on, ratio, words"},
		{"count", 1.0, "want an integer, found a number"},
		{"count", "1", "want an integer, found a string"},
		{"count", nil, "want an integer"},
		{"on", 1, "want true or false, found an integer"},
		{"file", map[string]any{}, "want a string, found a table"},
		{"words", "a", "want a list of strings, found a string"},
		{"words", []any{"a", 1}, "other things than strings"},
	} {
		_, err := samples.New("sample", registry.Values{c.option: c.value})
		if got, ok := errors.AsType[*registry.OptionError](err); !ok || got.Option != c.option || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestLaterEntryReplacesEarlier(t *testing.T) {
	set := registry.Set[any]{{Name: "b", Doc: "old"}, {Name: "a"}, {Name: "b", Doc: "new"}}
	if entry, err := set.Lookup("b"); err != nil || entry.Doc != "new" || !slices.Equal(set.Names(), []string{"a", "b"}) {
		t.Errorf("got %+v, %v, names %q", entry, err, set.Names())
	}
	if _, err := set.New("c", nil); fmt.Sprint(err) != `unknown name "c"; the choices are a, b` {
		t.Errorf("got %v", err)
	}
}

func TestANegatedFieldHoldsTheOpposite(t *testing.T) {
	type pruner struct {
		NoPrune bool `option:"prune,not"`
	}
	set := registry.Set[pruner]{registry.FromStruct("pruner", "", pruner{})}
	if got := set[0].Options[0]; got.Name != "prune" || got.Default != true {
		t.Errorf("the option is %+v", got)
	}
	for want, values := range map[pruner]registry.Values{{}: nil, {NoPrune: true}: {"prune": false}} {
		if got, err := set.New("pruner", values); got != want || err != nil {
			t.Errorf("%v gives %+v, %v", values, got, err)
		}
	}
}

func TestFromStructSaysWhatItRefuses(t *testing.T) {
	for want, defaults := range map[string]any{
		"give a struct": &sample{},
		"size of bad has type uint8": struct {
			Size uint8 `option:"size"`
		}{},
		"unexported field size": struct {
			size int `option:"size"`
		}{size: 1},
		`"path" in its tag`: struct {
			Size int `option:"size,path"`
		}{},
		`"file" in its tag`: struct {
			Model string `option:"model,file"`
		}{},
	} {
		func() {
			defer func() {
				if cause := recover(); !strings.Contains(fmt.Sprint(cause), want) {
					t.Errorf("got panic %v, want %q", cause, want)
				}
			}()
			registry.FromStruct("bad", "", defaults)
		}()
	}
}

func TestBuiltinsAreDocumentedAndIndependent(t *testing.T) {
	r := registry.Builtin()
	checkSet(t, r.Builders)
	checkSet(t, r.Preprocessors)
	checkSet(t, r.Sorters)
	checkSet(t, r.Layouts)
	checkSet(t, r.Grids)
	r.Grids[0].Name = "changed"
	if slices.Contains(registry.Builtin().Grids.Names(), "changed") {
		t.Error("registries share their entries")
	}
}

func checkSet[T any](t *testing.T, set registry.Set[T]) {
	t.Helper()
	if len(set) == 0 || len(set.Names()) != len(set) {
		t.Errorf("%d entries have the names %q", len(set), set.Names())
	}
	for _, entry := range set {
		if entry.Doc == "" || !regexp.MustCompile(`^[a-z0-9-]+$`).MatchString(entry.Name) {
			t.Errorf("%q needs a doc, and a name that cannot be a user's", entry.Name)
		}
		for _, option := range entry.Options {
			if option.Doc == "" {
				t.Errorf("option %s of %s has no doc", option.Name, entry.Name)
			}
		}
	}
}
