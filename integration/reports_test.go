package integration

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

func TestStatsAccountsForEveryByte(t *testing.T) {
	dir, _ := buildGenomes(t, rand.New(rand.NewPCG(4, 4)))
	var stats map[string]any
	check(t, json.Unmarshal([]byte(mustRun(t, dir, "gidx-pipe", "stats", "g.gidx", "--json")), &stats))
	info, err := os.Stat(filepath.Join(dir, "g.gidx"))
	check(t, err)
	sum := 0.0
	for _, section := range stats["sections"].([]any) {
		sum += section.(map[string]any)["bytes"].(float64)
	}
	if sum != float64(info.Size()) || stats["file_bytes"] != sum || stats["text_bytes"] != 8000.0 || stats["documents"] != 8.0 || stats["segments"] != 1.0 {
		t.Errorf("sections add up to %v of %d bytes in %v", sum, info.Size(), stats)
	}
	for _, key := range []string{"symbols", "grammar_size", "height", "metadata_bytes", "bound_bytes"} {
		if value, _ := stats[key].(float64); value <= 0 {
			t.Errorf("%s is %v", key, stats[key])
		}
	}
}

func TestBenchReportsEveryFigure(t *testing.T) {
	dir, sequences := buildGenomes(t, rand.New(rand.NewPCG(5, 5)))
	writeFile(t, dir, "p.txt", "ACG\nT\n")
	var result map[string]float64
	check(t, json.Unmarshal([]byte(mustRun(t, dir, "gidx-pipe", "bench", "g.gidx", "-f", "p.txt", "--json", "--duration", "1ms")), &result))
	text := [][]byte{[]byte(strings.ToUpper(strings.Join(sequences, "\n")))}
	if want := len(oracle.Locate(text, []byte("ACG"))) + len(oracle.Locate(text, []byte("T"))); result["occurrences"] != float64(want) {
		t.Errorf("%v occurrences, want %d", result["occurrences"], want)
	}
	for _, key := range []string{"count_us", "locate_us", "extract_100_us", "extract_10000_us", "open_us", "heap_bytes"} {
		if result[key] <= 0 {
			t.Errorf("%s is %v", key, result[key])
		}
	}
}
