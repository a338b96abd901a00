package process

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/time/rate"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

const (
	// Output beyond this rate is a flood, which ends the plugin. A line counts
	// as lineCost bytes more than it has.
	floodPerSecond = 1 << 20
	floodBurst     = 16 << 20
	lineCost       = 32
	// Lines beyond this rate do not reach the host's log.
	linesPerSecond = 100
	linesBurst     = 1000

	maxLine      = 16 << 10 // the rest of a longer line is dropped
	keptLines    = 10
	crashLines   = 14
	keptLineSize = 300
)

// output takes all that a plugin prints. It logs each line through the host,
// and keeps the last ones for error messages.
type output struct {
	log          hclog.Logger
	abort        func(error)
	bytes, lines *rate.Limiter

	mu       sync.Mutex
	last     []string
	crash    []string // the start of a Go program's last words, up to crashLines
	crashed  bool     // a stack trace has followed that start
	skipping bool     // the lines of that trace are of no interest
	dropped  bool
}

func newOutput(log hclog.Logger, abort func(error)) *output {
	return &output{log: log, abort: abort, bytes: rate.NewLimiter(floodPerSecond, floodBurst), lines: rate.NewLimiter(linesPerSecond, linesBurst)}
}

func (o *output) add(line string) {
	level, message, fields := parseLine(line)
	shown := message
	for pair := range slices.Chunk(fields, 2) {
		shown += fmt.Sprintf(" %s=%s", pair[0], pair[1])
	}
	shown = fmt.Sprintf("%.*s", keptLineSize, shown)

	o.mu.Lock()
	defer o.mu.Unlock()
	o.last = append(o.last[max(0, len(o.last)+1-keptLines):], shown)
	o.followCrash(shown)
	switch {
	case level < o.log.GetLevel():
	case o.lines.Allow():
		o.log.Log(level, message, fields...)
	case !o.dropped:
		o.dropped = true
		o.log.Warn(fmt.Sprintf("the plugin logs more than %d lines a second; the excess is left out", linesPerSecond))
	}
}

// crashStart matches the first line that Go's runtime prints when it gives up.
var crashStart = regexp.MustCompile(`^(panic: |fatal error: |runtime: (goroutine stack exceeds|out of memory)|SIG[A-Z]+: |unexpected fault address)`)

// traceStart matches the line above the calls of one goroutine.
var traceStart = regexp.MustCompile(`^goroutine \d+ .*\]:$`)

// followCrash keeps the cause of a Go program's crash and its first calls. The
// last lines would be those of some idle goroutine.
func (o *output) followCrash(line string) {
	// A line that only looked like a crash is forgotten when no trace follows.
	if !o.crashed && len(o.crash) == crashLines {
		o.crash = nil
	}
	switch {
	case len(o.crash) == 0 && !crashStart.MatchString(line):
	case line == "runtime stack:":
		// The calls that follow are the runtime's own, up to the first goroutine.
		o.crashed, o.skipping = true, true
	case traceStart.MatchString(line):
		o.crashed, o.skipping = true, false
		fallthrough
	default:
		if !o.skipping && len(o.crash) < crashLines {
			o.crash = append(o.crash, line)
		}
	}
}

// parseLine reads a line of hclog's JSON; any other is a message for debugging.
// The message and the fields, keys and values in turn, are safe strings.
func parseLine(line string) (level hclog.Level, message string, fields []any) {
	var members map[string]json.RawMessage
	if !strings.HasPrefix(line, "{") || json.Unmarshal([]byte(line), &members) != nil || members["@message"] == nil {
		return hclog.Debug, safeLine(line), nil
	}
	text := func(key string) string {
		var s string
		_ = json.Unmarshal(members[key], &s) // any other value is shown as JSON
		if !bytes.HasPrefix(members[key], []byte(`"`)) {
			s = string(members[key])
		}
		return safeLine(s)
	}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if !strings.HasPrefix(key, "@") {
			fields = append(fields, safeLine(key), text(key))
		}
	}
	return min(cmp.Or(hclog.LevelFromString(text("@level")), hclog.Debug), hclog.Error), text("@message"), fields
}

func safeLine(s string) string { return strings.ReplaceAll(safetext.Message(s), "\n", `\n`) }

// settle gives lines that are on their way, through a pipe, the time to catch
// up with an error that came through the socket.
func (o *output) settle() { time.Sleep(50 * time.Millisecond) }

func (o *output) lastLines() []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.crashed {
		return slices.Clone(o.crash)
	}
	return slices.Clone(o.last)
}

// A lineWriter cuts one stream of a plugin into lines.
type lineWriter struct {
	output *output
	// intercept sees the lines first, until it takes one.
	intercept func(line string) bool
	line      []byte
}

func (o *output) newWriter(intercept func(string) bool) *lineWriter {
	return &lineWriter{output: o, intercept: intercept}
}

func (w *lineWriter) Write(data []byte) (int, error) {
	if !w.output.bytes.AllowN(time.Now(), len(data)+lineCost*bytes.Count(data, []byte{'\n'})) {
		w.output.abort(errors.New("it flooded its standard output or error"))
		return len(data), nil
	}
	for part := range bytes.Lines(data) {
		w.line = append(w.line, part[:min(len(part), maxLine-len(w.line))]...)
		if part[len(part)-1] == '\n' {
			w.flush()
		}
	}
	return len(data), nil
}

// flush ends the current line.
func (w *lineWriter) flush() {
	line := strings.TrimRight(string(w.line), " \r\n")
	w.line = w.line[:0]
	switch {
	case line == "":
	case w.intercept != nil && w.intercept(line):
		w.intercept = nil
	default:
		w.output.add(line)
	}
}
