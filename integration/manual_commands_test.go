//go:build unix

package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/pipeline"
)

// faultsOfTranscripts runs a page's console blocks in one shell, and wants the
// transcript that the page shows.
func faultsOfTranscripts(t *testing.T, p page) []string {
	want := strings.Join(p.blocks("console"), "")
	if want == "" {
		return nil
	}
	testkit.NeedTool(t, "bash")
	testkit.NeedTool(t, "git")
	testkit.NeedTool(t, "gzip")
	script := "set -eo pipefail\nexec 2>&1\nexport GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1\n"
	for line := range strings.Lines(want) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			script += "printf %s '" + strings.ReplaceAll(line, "'", `'\''`) + "'\n" + command
		}
	}
	if got := run(t, t.TempDir(), "bash", "-c", script); got.status != 0 || got.stdout != want {
		return []string{fmt.Sprintf("exit status %d after:\n%s\nthe page has:\n%s", got.status, got.stdout, want)}
	}
	return nil
}

var (
	// The arguments end with the line, at a comment, or at the quote around the command.
	commandLine = regexp.MustCompile(`(?m)(?:^|['/])gidx-pipe ((?:[^'#\n]|'[^'\n]*')*)`)
	shellWord   = regexp.MustCompile(`'[^']*'|\S+`)
)

// faultsOfCommandLines has the program parse each command of a page's sh blocks.
// They name files and hosts that do not exist, so --help keeps them from running.
func faultsOfCommandLines(t *testing.T, p page) (faults []string) {
	for _, block := range slices.DeleteFunc(p.blocks("sh"), buildsPlugin) {
		for _, line := range submatches(commandLine, strings.ReplaceAll(block, "\\\n", " ")) {
			var args, settings []string
			for _, word := range shellWord.FindAllString(os.Expand(line, func(string) string { return "1" }), -1) {
				word = strings.Trim(word, "'")
				if word == "--" {
					break
				}
				if len(args) > 0 && args[len(args)-1] == "--set" {
					settings = append(settings, word)
				}
				args = append(args, word)
			}
			if got := run(t, t.TempDir(), "gidx-pipe", append(args, "--help")...); got.status != 0 {
				faults = append(faults, line+": "+got.stderr)
			} else if err := resolve(t, settings); err != nil {
				faults = append(faults, line+": "+err.Error())
			}
		}
	}
	return faults
}

// resolve checks the values of --set, as a build does before it reads its input.
func resolve(t *testing.T, settings []string) error {
	config, err := pipeline.ParseOverrides(settings...)
	if err != nil {
		return err
	}
	plan, err := config.Resolve(t.Context(), nil)
	if err != nil {
		return err
	}
	return plan.Close()
}

// help gives what --help prints for each command, such as "gidx-pipe batch run".
type help map[string]string

func readHelp(t *testing.T) help {
	h := help{}
	for todo := []string{"gidx-pipe"}; len(todo) > 0; todo = todo[1:] {
		h[todo[0]] = mustRun(t, ".", "gidx-pipe", append(strings.Fields(todo[0])[1:], "--help")...)
		_, commands, _ := strings.Cut(h[todo[0]], "\nAvailable Commands:\n")
		commands, _, _ = strings.Cut(commands, "\n\n")
		for line := range strings.Lines(commands) {
			todo = append(todo, todo[0]+" "+strings.Fields(line)[0])
		}
	}
	return h
}

var flagName = regexp.MustCompile(`(?:^|[ (\[])(--?[a-zA-Z][\w-]*)`)

// othersFlags are what the manual shows in backticks of other programs.
var othersFlags = []string{"--check", "--filter", "--no-renames"}

// faults checks the spans that start with a command or a long flag. The command
// must have the span's flags, and a flag that stands alone must be some command's.
func (h help) faults(_ *testing.T, p page) (faults []string) {
	for _, span := range p.spans() {
		command, rest := "gidx-pipe", strings.Fields(strings.TrimPrefix(span, "gidx-pipe "))
		for len(rest) > 0 && h[command+" "+rest[0]] != "" {
			command, rest = command+" "+rest[0], rest[1:]
		}
		usage := h[command]
		switch {
		case slices.Contains(othersFlags, span):
			continue
		case strings.HasPrefix(span, "--") && p.name != "docs/performance.md": // whose flags are the benchmark's
			usage = fmt.Sprint(h)
		case command == "gidx-pipe" && !strings.HasPrefix(span, "gidx-pipe "):
			continue
		case strings.Contains(h[command], "\nAvailable Commands:\n") && len(rest) > 0 && 'a' <= rest[0][0] && rest[0][0] <= 'z':
			faults = append(faults, fmt.Sprintf("`%s`: there is no such command", span))
		}
		for _, flag := range submatches(flagName, span) {
			if !regexp.MustCompile(`(?m)^ +(-\w, )?` + flag + `[ ,]`).MatchString(usage) {
				faults = append(faults, fmt.Sprintf("`%s`: there is no flag %s", span, flag))
			}
		}
	}
	return faults
}

// faultsOfConfigurations gives each TOML block to the command that reads its kind
// of file. The input is empty, so no builder has anything to do.
func faultsOfConfigurations(t *testing.T, p page) (faults []string) {
	for _, block := range p.blocks("toml") {
		dir := t.TempDir()
		writeFile(t, dir, "shown.toml", block)
		writeFile(t, dir, "empty", "")
		// The blocks name the example in Python, and a compressor that need only exist.
		check(t, os.Symlink(filepath.Join(repoDir, "examples"), filepath.Join(dir, "examples")))
		check(t, os.Symlink(testkit.NeedTool(t, "true"), filepath.Join(dir, "repair")))
		if strings.Contains(block, "python3") {
			pythonExample(t)
		}
		args, refusal := "build -c shown.toml -o x.gidx --force empty", ""
		switch {
		case strings.Contains(block, "[jobs."):
			args = "batch run shown.toml --set input.paths=empty"
		case strings.Contains(block, "[worker]"):
			// A worker checks this flag once it has read its file, and before it connects.
			args, refusal = "worker -c shown.toml --allow-root . --nats unused --tasks 1000000", "--tasks must be"
		}
		environment := []string{"PATH=" + dir + ":" + os.Getenv("PATH"), "PYTHONDONTWRITEBYTECODE=1", "gidx-pipe"}
		got := run(t, dir, "env", append(environment, strings.Fields(args)...)...)
		if got.status != 0 && (refusal == "" || !strings.Contains(got.stderr, refusal)) {
			faults = append(faults, block+got.stderr)
		}
	}
	return faults
}
