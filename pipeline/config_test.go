package pipeline_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// tunable is a builder with an option of each kind.
type tunable struct {
	Window int      `option:"window"`
	Ratio  float64  `option:"ratio"`
	Greedy bool     `option:"greedy"`
	Label  string   `option:"label"`
	Words  []string `option:"words"`
	Model  string   `option:"model,path"`
}

func (b tunable) Validate() error {
	if b.Window < 0 {
		return errors.New("the window is negative")
	}
	return nil
}

func (tunable) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	return flat(-1, 0)(ctx, docs)
}

func resolve(t testing.TB, c pipeline.Config) (*pipeline.Plan, error) {
	reg := registry.Builtin()
	for _, name := range []string{"tunable", "command"} {
		reg.Builders = append(reg.Builders, registry.FromStruct[builder.Builder](name, "", tunable{Window: 7}))
	}
	plan, err := c.Resolve(t.Context(), reg)
	if err == nil {
		t.Cleanup(func() { must(t, plan.Close()) })
	}
	return plan, err
}

func layered(file string, set ...string) (pipeline.Config, error) {
	c, err := pipeline.ParseConfig(filepath.Join("conf", "p.toml"), []byte(file))
	over, overErr := pipeline.ParseOverrides(set...)
	return c.Merge(over), errors.Join(err, overErr)
}

func mustPlan(t testing.TB, file string, set ...string) *pipeline.Plan {
	t.Helper()
	c, err := layered(file, set...)
	must(t, err)
	plan, err := resolve(t, c)
	must(t, err)
	return plan
}

func TestMistakesGivePlaceAndChoices(t *testing.T) {
	const tuned = "[builder]\nuse = 'tunable'\n[builder.options]\n"
	for _, c := range [][]string{ // file, --set, and parts of the error
		{"\n[bulder]\nuse = 'x'", "", "p.toml:2: bulder: unknown key", "builder, grid, input, memory, order, output"},
		{"[bulder]", "", "p.toml:1: bulder"},
		{"[Builder]", "", "p.toml:1: Builder: unknown"},
		{"\n\nbulder.use = 'x'", "", "p.toml:3: bulder"},
		{"[input]\npaths = [\n'a',\n]\npath = 'b'", "", "p.toml:5: input.path", "keep_utf8, names, paths"},
		{"[input]\n\npaths = 'a'", "", "p.toml:3: input.paths: want a list of strings, found a string"},
		{"[input]\nformat = 'fastx'", "", "p.toml:2: input.format", "fasta"},
		{"[input]\ninclude = ['[']", "", "p.toml:2: input.include"},
		{"[input]\ngit_paths = ['a']", "", "p.toml:2", "set input.git"},
		{"builder = 'repair'", "", "p.toml:1: builder: want a table", "options, use"},
		{"[builder]\noptions = 3", "", "p.toml:2: builder.options: want a table"},
		{"[[builder]]\nuse = 'repair'", "", "p.toml:1: builder: want a table"},
		{"[threads]", "", "p.toml:1: threads: want an integer, found a table"},
		{"[builder]\n\nuse = 'repear'", "", "p.toml:3: builder.use", "chunked-repair"},
		{"[order]\nuse = 3", "", "p.toml:2: order.use: want a string"},
		{"[structures]\nuse = 'std/fast'", "", "p.toml:2: structures.use: unknown name", "fast"},
		{"[grid]\nuse = 'absent/grid'", "", "p.toml:2: grid.use", "gidx-plugin-absent"},
		{tuned + "ratio = 1\nwindw = 1", "", "p.toml:5: builder.options.windw", "ratio, window, words"},
		{tuned + "window = 1.5", "", "p.toml:4", "want an integer"},
		{tuned + "window = -1", "", "p.toml:4", "the window is negative"},
		{tuned + "words = [1]", "", "p.toml:4", "want a list of strings"},
		{tuned + "window.size = 1", "", "p.toml:4", "has no keys"},
		{"threads = -1", "", "p.toml:1: threads", "found -1"},
		{"memory = 512", "", "p.toml:1: memory", "give a unit"},
		{"memory = -1", "", "p.toml:1: memory: want a size"},
		{"memory = '99999999EiB'", "", "p.toml:1: memory: want a size"},
		{"[query]\npatterns = ['a', '']", "", "p.toml:2", "pattern 2 is empty"},
		{"[plugins.a]\ntimeout = 30", "", "p.toml:2: plugins.a.timeout: want a string"},
		{"[plugins.a]\ntimeout = '-1s'", "", "p.toml:2", "positive"},
		{"[plugins.a]\nsha256 = 'abc'", "", "p.toml:2: plugins.a.sha256"},
		{"[plugins.a]\ncomand = ['x']", "", "p.toml:2", "command, sha256, time_limit, timeout"},
		{"[plugins.'../a']\ncommand = ['x']", "", "p.toml:2"},
		{"threads = 1\nthreads = 2", "", "p.toml:2: not valid TOML"},
		{"threads = -1\nnonsense = 1", "", "p.toml:1", "p.toml:2"},
		{"", "builder.use=nope", "--set builder.use=nope: builder.use", "chunked-repair"},
		{"", "bulder.use=x", "--set bulder.use=x", `unknown key "bulder"`},
		{"", "threads=two", "--set threads=two", "want an integer"},
		{"", "builder=repair", "want a table"},
		{"", "threads", "--set threads: want KEY=VALUE"},
		{"", "a..b=1", "is not a key"},
		{"", "output.path=-", "standard output"},
	} {
		t.Run(c[2], func(t *testing.T) {
			config, err := layered(c[0], strings.Fields(c[1])...)
			if err == nil {
				_, err = resolve(t, config)
			}
			wantError(t, err, c[2:]...)
		})
	}
}

func TestOverridesTakeTheTypeOfTheirKey(t *testing.T) {
	for set, want := range map[string]tunable{
		"window=0x10": {Window: 16}, "ratio=2": {Window: 7, Ratio: 2}, "greedy=true": {Window: 7, Greedy: true},
		"label=12": {Window: 7, Label: "12"}, `label="a b"`: {Window: 7, Label: "a b"}, "label=a=b #c": {Window: 7, Label: "a=b #c"},
		"words=a,b": {Window: 7, Words: []string{"a,b"}}, `words=["a","b"]`: {Window: 7, Words: []string{"a", "b"}},
	} {
		got := mustPlan(t, "", "builder.options."+set, "builder.use=tunable").Builder.Impl
		if fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
			t.Errorf("%s gives %#v", set, got)
		}
	}
}

func TestLayers(t *testing.T) {
	const file = "threads = 3\nmemory = '1GiB'\n[builder]\nuse = 'tunable'\noptions = {window = 2}"
	if p := mustPlan(t, file, "threads=9", "threads=1", "builder.use=tunable"); p.Threads != 1 || p.Memory != 1<<30 || p.Builder.Options["window"] != int64(2) {
		t.Errorf("got %+v", p)
	}
	if p := mustPlan(t, file, "builder.use=repair"); len(p.Builder.Options) != 0 {
		t.Errorf("the old builder's options stayed: %v", p.Builder.Options)
	}
	base := pipeline.Config{}.With("threads", 1, "")
	_, _ = base.With("threads", 2, ""), base.Merge(pipeline.Config{}.With("threads", 3, ""))
	if p, err := resolve(t, base); err != nil || p.Threads != 1 || p.Memory <= 0 || p.Grid.Name != "scan" {
		t.Errorf("the base changed: %+v, %v", p, err)
	}
}

const everything = `threads = 2
memory = "64MiB"
[input]
paths = ["dätä/*.fa"]
exclude = []
[builder]
use = "tunable"
[builder.options]
ratio = 1.0
window = 9007199254740993
words = ["a\tb", '"']
model = "secret-model"
[query]
patterns = ["""
A
C"""]
[output]
path = "out.gidx"
[plugins.mine]
command = ["bin/mine", "-v"]
timeout = "90s"
`

func TestPathsAreRelativeToTheirLayer(t *testing.T) {
	t.Chdir(t.TempDir())
	here, err := os.Getwd()
	must(t, err)
	p := mustPlan(t, everything)
	if p.Output != filepath.Join("conf", "out.gidx") || p.Input.Dir != "conf" || p.Builder.Impl.(tunable).Model != filepath.Join(here, "conf", "secret-model") {
		t.Errorf("got %+v", p)
	}
	p = mustPlan(t, everything, "output.path=o", "input.paths=i", "builder.options.model=m")
	if p.Output != "o" || p.Input.Dir != "" || p.Builder.Impl.(tunable).Model != filepath.Join(here, "m") {
		t.Errorf("got %+v", p)
	}
	c, err := layered(everything)
	must(t, err)
	if tables, err := c.Plugins(); err != nil || tables["mine"].Dir != "conf" || tables["mine"].Timeout != 90*time.Second || len(tables["mine"].Command) != 2 {
		t.Errorf("got %+v, %v", tables, err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := mustPlan(t, everything)
	for _, end := range []string{"\n", "\r\n", "\r"} {
		plain := strings.ReplaceAll(everything, "\n", end)
		variants := []string{strings.TrimSpace(plain), "\ufeff" + end + end + plain}
		for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
			wide, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(plain)
			must(t, err)
			variants = append(variants, wide)
		}
		for _, file := range variants {
			if got := mustPlan(t, file); !reflect.DeepEqual([]any{got.Input, got.Patterns, got.Builder}, []any{want.Input, want.Patterns, want.Builder}) {
				t.Errorf("%.20q gives %+v", file, got)
			}
		}
		_, err := layered(end + end + "=")
		wantError(t, err, "p.toml:3")
	}
}

func TestConfigSurvivesJSON(t *testing.T) {
	c, err := layered(everything, "builder.options.label=12")
	must(t, err)
	want, err := resolve(t, c)
	must(t, err)
	output, err := filepath.Abs(want.Output)
	must(t, err)
	data, err := json.Marshal(c)
	must(t, err)

	t.Chdir(t.TempDir())
	var received pipeline.Config
	must(t, json.Unmarshal(data, &received))
	got, err := resolve(t, received)
	must(t, err)
	if !reflect.DeepEqual([]any{got.Output, got.Patterns, got.Builder, got.Memory}, []any{output, want.Patterns, want.Builder, want.Memory}) {
		t.Errorf("got %+v, want %+v", got, want)
	}

	awkward := []string{"\xff", `a\xff`, "a\tb"}
	data, err = json.Marshal(c.With("input.paths", awkward, ""))
	must(t, err)
	must(t, json.Unmarshal(data, &received))
	got, err = resolve(t, received)
	must(t, err)
	if !reflect.DeepEqual(got.Input.Paths, awkward) {
		t.Errorf("the paths %q arrive as %q", awkward, got.Input.Paths)
	}
}

func TestRecordedStages(t *testing.T) {
	plan := mustPlan(t, everything, "grid.use=bose")
	path, _ := build(t, plan.Pipeline, twoDocuments)
	if bytes.Contains(read(t, path), []byte("secret-model")) {
		t.Error("the index holds a path")
	}
	recorded := func(path string, set ...string) (*pipeline.Plan, error) {
		over, err := pipeline.ParseOverrides(set...)
		must(t, err)
		c, err := pipeline.RecordedConfig(path, over)
		must(t, err)
		return resolve(t, c)
	}
	again, err := recorded(path)
	must(t, err)
	if !reflect.DeepEqual(again.Builder.Options, plan.Builder.Options) || again.Grid.Name != "bose" {
		t.Errorf("got %+v", again)
	}
	if again, err = recorded(path, "builder.use=repair"); err != nil || again.Builder.Name != "repair" || again.Grid.Name != "bose" {
		t.Errorf("got %+v, %v", again, err)
	}

	imported := withBuilder(flat(-1, 0))
	imported.Builder.Name = "import"
	path, _ = build(t, imported, twoDocuments)
	if again, err = recorded(path); err != nil || again.Builder.Name != "chunked-repair" {
		t.Errorf("got %+v, %v", again, err)
	}

	path, _ = build(t, mustPlan(t, "", "builder.use=command", "builder.options.words=secret-program").Pipeline, twoDocuments)
	if bytes.Contains(read(t, path), []byte("secret-program")) {
		t.Error("the index holds a command")
	}
	for option, value := range (registry.Values{"words": []string{"program"}, "model": "file"}) {
		crafted := withBuilder(flat(-1, 0))
		crafted.Builder.Name, crafted.Builder.Options = "command", registry.Values{option: value}
		path, _ = build(t, crafted, twoDocuments)
		_, err = recorded(path)
		wantError(t, err, "recorded in", "never taken from an index")
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(everything, "threads=1")
	f.Add(`a."".b = [{c = 1979-05-27}]`, `plugins."x y".command=["a"]`)
	f.Fuzz(func(t *testing.T, file, set string) {
		c, err := layered(file, set)
		if err != nil {
			return
		}
		if _, err := c.Plugins(); err != nil { // checks the keys, and starts no program
			return
		}
		if data, err := json.Marshal(c); err == nil {
			must(t, json.Unmarshal(data, &c))
			_, err = c.Plugins()
			must(t, err)
		}
	})
}
