//go:build unix

package integration

import (
	"bufio"
	"io"
	"net/http"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// startServer returns a function that gets a path of the index x, with a token, and
// stops the server at the test's end.
func startServer(t *testing.T, dir string, args ...string) (get func(path, token string) (int, string)) {
	cmd := exec.Command("gidx-pipe", append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	var log strings.Builder
	cmd.Dir, cmd.Stderr = dir, &log
	out, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() {
		check(t, cmd.Process.Signal(syscall.SIGTERM))
		if err := cmd.Wait(); err != nil {
			t.Errorf("after SIGTERM: %v\n%s", err, &log)
		}
	})
	address, err := bufio.NewReader(out).ReadString('\n')
	check(t, err)
	return func(path, token string) (int, string) {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, strings.TrimSpace(address)+"api/v1/indexes/x/"+path, nil)
		check(t, err)
		r.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(r)
		check(t, err)
		body, err := io.ReadAll(response.Body)
		check(t, err)
		check(t, response.Body.Close())
		return response.StatusCode, string(body)
	}
}

func TestTheServerGivesTheRowsOfTheCommands(t *testing.T) {
	t.Parallel()
	const token = "0123456789abcdef"
	s := newGitSite(t)
	s.commit("a.txt", "one\nalabar a la alabarda \xff\n", "s.fa", ">s sample\nACGTacgtTTGACC\n")
	s.commit("a.txt", "La la\n")
	writeFile(t, s.dir, "token", token+"\n")
	writeFile(t, s.dir, "more.txt", "lala\n")
	mustRun(t, s.dir, "gidx-pipe", "build", "-o", "x.gidx", "--git", "repo")
	get := startServer(t, s.dir, "x.gidx", "--token-file", "token")
	if status, _ := get("stats", "wrong"); status != http.StatusUnauthorized {
		t.Errorf("a wrong token gets the status %d", status)
	}
	mustRun(t, s.dir, "gidx-pipe", "append", "x.gidx", "more.txt")
	for request, command := range map[string]string{
		"count?pattern=la&pattern=ACG&ignore_case":      "count x.gidx -i la ACG",
		"variants?pattern=ACGA&mismatches=1":            "count x.gidx --by-match --mismatches 1 ACGA",
		"locate?pattern=ACG&both_strands":               "locate x.gidx --both-strands ACG",
		"locate?pattern=RCGTT&edits=1&degenerate":       "locate x.gidx --edits 1 --degenerate RCGTT",
		"locate?pattern=l.b&regex&glob=a.txt":           "locate x.gidx --regex --glob a.txt l.b",
		"docs?":                                         "docs x.gidx",
		"docs?pattern=la&by_source&source=!more.txt":    "docs x.gidx --by-source --source !more.txt la",
		"grep?pattern=la&word&before=1":                 "grep x.gidx -w -B 1 la",
		"grep?pattern=la&invert&count":                  "grep x.gidx -vc la",
		"mem?pattern=GGACGTAA&min_length=3&positions=2": "mem x.gidx -l 3 --positions 2 GGACGTAA",
		"log?pattern=la":                                "log x.gidx la",
		"extract?region=more.txt:2-3":                   "extract x.gidx more.txt:2-3",
	} {
		want := mustRun(t, s.dir, "gidx-pipe", strings.Fields(command+" --json")...)
		if _, got := get(request+"&format=jsonl", token); got != want || want == "" {
			t.Errorf("%s gives\n%sand %s\n%s", request, got, command, want)
		}
		if _, got := get(request, token); !strings.HasPrefix(got, `{"rows":[`+strings.ReplaceAll(strings.TrimSpace(want), "\n", ",")+"]") {
			t.Errorf("the page of %s is %s", request, got)
		}
	}
	if _, got := get("stats", token); got != mustRun(t, s.dir, "gidx-pipe", "stats", "--json", "x.gidx") {
		t.Errorf("stats gives %s", got)
	}
}

func TestTheServerRefusesToStart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "short", "secret\n")
	mustRun(t, dir, "gidx-pipe", "build", "-o", "x.gidx", "short")
	// Each of these fails before anything listens.
	for args, want := range map[string]string{
		"x.gidx --listen :0":                    "give --token-file, or --no-token",
		"x.gidx --listen 0.0.0.0:0":             "give --token-file, or --no-token",
		"x.gidx --listen 8080":                  "give HOST:PORT",
		"x.gidx --token-file short":             "short: a token is one word",
		"x.gidx --token-file short --no-token":  "no-token",
		"x.gidx --max-memory lots":              "want a size",
		"x.gidx --max-slow 0":                   "more than 0",
		"x.gidx --allow-host https://a.example": "takes a name",
		"x.gidx absent.gidx":                    "absent.gidx",
		"x.gidx short":                          "short",
	} {
		if got := run(t, dir, "gidx-pipe", strings.Fields("serve "+args)...); got.status != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: %+v", args, got)
		}
	}
}
