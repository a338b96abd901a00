package integration

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/pipeline"
)

func TestPromisedCommandsAndFlags(t *testing.T) {
	keepsPromises(t, "commands.txt", factsOfCommand(t, "gidx-pipe"))
}

var (
	helpCommand = regexp.MustCompile(`(?m)^  (\S+)`)
	helpFlag    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S+)?  +(.*)`)
	helpChoices = regexp.MustCompile(`: ([^:(]+)(?: \(|$)`)
)

// factsOfCommand reads the help of a command and of those below it, which leaves
// out what is hidden.
func factsOfCommand(t *testing.T, command string) []string {
	words := strings.Fields(command)
	help := mustRun(t, ".", words[0], append(words[1:], "--help")...)
	facts := []string{command}
	_, flags, _ := strings.Cut(help, "\nFlags:\n")
	if len(words) > 1 { // global ones are listed with the root
		flags, _, _ = strings.Cut(flags, "\n\n")
	}
	for _, match := range helpFlag.FindAllStringSubmatch(flags, -1) {
		short, flag, value, usage := match[1], command+" "+match[2], match[3], match[4]
		switch {
		case match[2] == "--help":
			continue
		case strings.Contains(value, "[="):
			facts = append(facts, flag+"[=VALUE]")
		case value != "":
			facts = append(facts, flag+" VALUE")
		default:
			facts = append(facts, flag)
		}
		if short != "" {
			facts = append(facts, flag+" is also "+short)
		}
		if choices := helpChoices.FindStringSubmatch(usage); choices != nil && strings.HasPrefix(value, " WORD") {
			for choice := range strings.SplitSeq(choices[1], ", ") {
				facts = append(facts, flag+" takes "+choice)
			}
		}
	}
	_, commands, _ := strings.Cut(help, "\nAvailable Commands:\n")
	commands, _, _ = strings.Cut(commands, "\n\n")
	for _, match := range helpCommand.FindAllStringSubmatch(commands, -1) {
		facts = append(facts, factsOfCommand(t, command+" "+match[1])...)
	}
	return facts
}

func TestPromisedConfiguration(t *testing.T) {
	facts := factsOfKeys(t, "")
	type implementation struct {
		Stage, Use string
		Options    []struct{ Name, Type string }
	}
	t.Setenv("GIDX_PLUGIN_PATH", "")
	for _, listed := range decodeAll[implementation](t, mustRun(t, ".", "gidx-pipe", "plugins", "list", "--json")) {
		choice := fmt.Sprintf("%s.use = %s", listed.Stage, listed.Use)
		facts = append(facts, choice)
		for _, option := range listed.Options {
			facts = append(facts, fmt.Sprintf("%s has option %s, of type %s", choice, option.Name, option.Type))
		}
	}
	keepsPromises(t, "configuration.txt", facts)
}

// factsOfKeys finds the keys under a prefix as a user might: the error for an
// unknown one lists the choices, and that for a wrong type names the right one.
func factsOfKeys(t *testing.T, prefix string) (facts []string) {
	complaint := func(key string) string {
		_, err := pipeline.Config{}.With(key, true, "").Plugins()
		return fmt.Sprint(err)
	}
	key := strings.TrimSuffix(prefix, ".")
	choices := regexp.MustCompile(`(?:the choices|its keys) are (.*)`)
	below := choices.FindStringSubmatch(complaint(key))
	if below == nil {
		if wanted := regexp.MustCompile(`want (a list of strings|an? \w+)`).FindStringSubmatch(complaint(key)); wanted != nil {
			key += " is " + wanted[1]
		}
		return []string{key}
	}
	for name := range strings.SplitSeq(below[1], ", ") {
		facts = append(facts, factsOfKeys(t, prefix+name+".")...)
	}
	return facts
}

func TestPromisedJSON(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "a.txt", "one\nalabar a la alabarda \xff\n")
	writeFile(t, dir, "s.fa", ">s sample\nACGTacgt\n")
	writeFile(t, dir, "patterns", "la\n")
	writeFile(t, dir, "jobs.toml", `task_size = "1MiB" # with the other keys that only a batch has
batch = {name = "b", work_dir = "work"}
jobs.good.input.paths = ["a.txt"]
jobs.bad.input.paths = ["absent"]`)
	mustRun(t, dir, "gidx-pipe", "build", "-o", "x.gidx", "a.txt", "s.fa")
	commits, err := os.ReadFile(goldenHistory)
	check(t, err)
	writeFile(t, dir, "history.gidx", string(commits))
	var facts []string
	for command, uses := range map[string][]string{
		"count":         {"x.gidx la", "x.gidx --by-match la"},
		"locate":        {"x.gidx --both-strands ACG", "x.gidx --mismatches 1 ACG"},
		"mem":           {"x.gidx --min-length 3 --positions 1 ACGT"},
		"docs":          {"x.gidx", "x.gidx la", "x.gidx --by-source -f patterns"},
		"log":           {"history.gidx needle"},
		"remove":        {"x.gidx --dry-run a.txt"},
		"grep":          {"x.gidx la", "x.gidx la -c", "x.gidx la -l"},
		"extract":       {"x.gidx", "x.gidx -i s:1-4"},
		"stats":         {"x.gidx"},
		"verify":        {"x.gidx"},
		"bench":         {"x.gidx -f patterns --duration 1ms"},
		"compare":       {"--vary grid.use=scan,bose --duration 1ms -f patterns a.txt"},
		"batch run":     {"jobs.toml"},
		"plugins list":  {"std"},
		"plugins check": {"std/grammar", "std/chunked-repair --option chunk=1"},
	} {
		for _, use := range uses {
			got := run(t, dir, "gidx-pipe", strings.Fields(command+" --json "+use)...)
			if got.stdout == "" {
				t.Fatalf("%s %s printed nothing: %s", command, use, got.stderr)
			}
			for _, object := range decodeAll[any](t, got.stdout) {
				facts = append(facts, factsOfJSON(command+": ", object)...)
			}
		}
	}
	keepsPromises(t, "json.txt", facts)
}

// factsOfJSON gives the path and type of every value within one.
func factsOfJSON(path string, value any) (facts []string) {
	if strings.HasSuffix(path, ".default") || strings.HasSuffix(path, ".peak_bytes") {
		return nil // the one has its option's type, and not every system gives the other
	}
	switch value := value.(type) {
	case map[string]any:
		if strings.HasSuffix(path, ".options") { // its keys are a stage's
			return []string{path + " is an object"}
		}
		for key, member := range value {
			facts = append(facts, factsOfJSON(path+"."+key, member)...)
		}
	case []any:
		for _, element := range value {
			facts = append(facts, factsOfJSON(path+"[]", element)...)
		}
	case float64:
		return []string{path + " is a number"}
	default:
		return []string{fmt.Sprintf("%s is a %T", path, value)}
	}
	return facts
}
