//go:build unix

package integration

// What the manual shows is what users are promised (docs/compatibility.md). This
// file finds it, manual_commands_test.go checks its commands and configurations,
// and manual_go_test.go its Go.

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A page is Markdown.
type page struct{ name, text string }

// blocks returns the page's blocks of code in a language.
func (p page) blocks(language string) []string {
	return submatches(regexp.MustCompile("(?ms)^ *```"+language+"\n(.*?)^ *```"), p.text)
}

// spans returns what the page has in backticks, outside its blocks.
func (p page) spans() (spans []string) {
	for _, span := range inlineCode.FindAllString(fencedCode.ReplaceAllString(p.text, ""), -1) {
		spans = append(spans, strings.Trim(span, "`"))
	}
	return spans
}

// submatches returns the first group of each match.
func submatches(expression *regexp.Regexp, text string) (groups []string) {
	for _, match := range expression.FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

// contentsOf returns the text of each file that matches a glob in the checkout.
func contentsOf(t *testing.T, glob string) map[string]string {
	paths, err := filepath.Glob(filepath.Join(repoDir, glob))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no file matches %s: %v", glob, err)
	}
	contents := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		check(t, err)
		contents[strings.TrimPrefix(path, repoDir+"/")] = string(text)
	}
	return contents
}

func TestManual(t *testing.T) {
	t.Setenv("GIDX_PLUGIN_PATH", binDir)
	manual := contentsOf(t, "docs/*.md")
	manual["README.md"] = contentsOf(t, "README.md")["README.md"]
	for name, c := range map[string]struct {
		faults func(*testing.T, page) []string
		wrong  []string // each must be found at fault, as the text of docs/library.md
	}{
		"transcripts":    {faultsOfTranscripts, []string{"```console\n$ echo a\nb\n```"}},
		"command lines":  {faultsOfCommandLines, []string{"```sh\ngidx-pipe count --nil\n```", "```sh\ngidx-pipe build --set nil=1\n```"}},
		"flags":          {readHelp(t).faults, []string{"`--nil`", "`count --output`", "`gidx-pipe nil`", "`batch nil`"}},
		"configurations": {faultsOfConfigurations, []string{"```toml\nnil = 1\n```", "```toml\n[jobs.a]\nnil = 1\n```", "```toml\n[worker]\nnil = 1\n```"}},
		"Go names":       {readPackages(t).faults, []string{"`query.Nil`", "`Nil`", "| `Serve` |"}},
		"Go blocks":      {faultsOfGoBlocks, []string{"```go\nindex.Nil()\n```", "```go\nerr = os.ErrClosed\n```", "```go\npackage nil\n```"}},
		"plugins":        {faultsOfPlugins, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for name, text := range manual {
				for _, fault := range c.faults(t, page{name, text}) {
					t.Errorf("%s: %s", name, fault)
				}
			}
			for _, text := range c.wrong {
				if len(c.faults(t, page{libraryPage, text})) == 0 {
					t.Errorf("the check finds no fault in %q", text)
				}
			}
		})
	}
}
