package queue

import (
	"os"
	"strings"
	"testing"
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
