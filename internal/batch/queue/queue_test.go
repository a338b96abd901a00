package queue

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/batch"
)

// What needs a server is tested through the programs, in package integration.

func TestHostsOf(t *testing.T) {
	for list, want := range map[string]string{
		"nats://a:1":                          "a:1",
		"a:1, b":                              "a:1, b",
		"tls://u:secret@a:1,nats://secret@b":  "a:1, b",
		"nats://u:secret%2F%2C@[::1]:2":       "[::1]:2",
		"":                                    "",
		"nats://":                             "",
		"nats://:4222":                        "",
		"nats://a,":                           "",
		"http://a":                            "",
		"nats://secret/secret@a":              "",
		"nats://u:1#secret@a":                 "",
		"nats://secret,secret@a":              "",
		"nats://u:secret%zz@a":                "",
		"nats://u:secret@a:port,nats://b:123": "",
	} {
		got, err := hostsOf(list)
		if got != want || (err != nil) != (want == "") || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %q, %v; want %q", list, got, err, want)
		}
	}
}

func TestLiveWorkersKeepTheirDirectories(t *testing.T) {
	parent := t.TempDir()
	for want := 1; want <= 2; want++ {
		_, release, err := claimScratch(parent)
		if err != nil {
			t.Fatal(err)
		}
		defer release()
		if dirs, _ := os.ReadDir(parent); len(dirs) != want {
			t.Fatalf("%d workers have the directories %v", want, dirs)
		}
	}
}

func TestRecordsAreCutToFit(t *testing.T) {
	long := "the cause " + strings.Repeat("<é>", 5000) // JSON writes < in six bytes
	for _, limit := range []int{4096 - headerRoom, maxRecord} {
		var task taskRecord
		data, err := encode(taskRecord{Phase: failed, Cause: long, Warnings: slices.Repeat([]string{long}, maxWarnings)}, limit)
		if err != nil || len(data) > limit || json.Unmarshal(data, &task) != nil ||
			!strings.HasPrefix(task.Cause, "the cause") || !strings.HasPrefix(task.Warnings[0], "the cause") || !slices.Contains(task.Warnings, moreWarnings) {
			t.Errorf("a task in %d bytes: %s, %v", limit, data, err)
		}
		var job batch.Outcome
		data, err = encode(batch.Outcome{Failures: slices.Repeat([]batch.Failure{{Cause: long}}, 500)}, limit)
		if err != nil || len(data) > limit || json.Unmarshal(data, &job) != nil || len(job.Failures) == 0 {
			t.Errorf("a job in %d bytes: %s, %v", limit, data, err)
		}
	}
}

func TestVersions(t *testing.T) {
	for text, want := range map[string]bool{"2.9.10": false, "2.9.16": true, "2.10.0-beta.3": true, "2.8.40": false, "3.0.0": true} {
		if got := (&Queue{version: parseVersion(text)}).serverIsAtLeast(soundPurge); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}
