package process

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"
)

func TestLastLines(t *testing.T) {
	var log bytes.Buffer
	o := newOutput(hclog.New(&hclog.LoggerOptions{Output: &log, Level: hclog.Debug}), func(err error) { t.Error(err) })
	w := o.newWriter(nil)
	_, _ = fmt.Fprint(w, "panic: a word in a log\n", strings.Repeat("frame\n", 50*linesBurst), strings.Repeat("x", 10*maxLine), "\r\nunfini")
	_, _ = fmt.Fprint(w, "shed")
	w.flush()
	want := append(slices.Repeat([]string{"frame"}, keptLines-2), strings.Repeat("x", keptLineSize), "unfinished")
	if got := o.lastLines(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if lines := strings.Count(log.String(), "\n"); lines > 5*linesBurst || !strings.Contains(log.String(), "the excess is left out") {
		t.Errorf("%d lines were logged, or no warning", lines)
	}
}

func TestACrashIsQuotedFromItsStart(t *testing.T) {
	trace := "goroutine 7 gp=0xc0 m=0 [running]:\n" + strings.Repeat("main.descend()\n", 100) + "goroutine 1 [select]:\nidle()\n"
	for start, want := range map[string][]string{
		"panic: the cause\n\n": {"panic: the cause"},
		"runtime: goroutine stack exceeds 1000-byte limit\nfatal error: stack overflow\n\nruntime stack:\n" + strings.Repeat("runtime.throw()\n", 20): {
			"runtime: goroutine stack exceeds 1000-byte limit", "fatal error: stack overflow",
		},
	} {
		o := newOutput(hclog.NewNullLogger(), func(err error) { t.Error(err) })
		_, _ = fmt.Fprint(o.newWriter(nil), "earlier\n", start, trace)
		want = append(want, "goroutine 7 gp=0xc0 m=0 [running]:")
		want = append(want, slices.Repeat([]string{"main.descend()"}, crashLines-len(want))...)
		if got := o.lastLines(); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestHandshake(t *testing.T) {
	for line, want := range map[string]string{
		"1|1|unix|/s|grpc":           "<nil>",
		"1|1|tcp|127.0.0.1:1|grpc|":  "<nil>",
		"2|1|unix|/s|grpc":           "version 2 of go-plugin",
		"1|9|unix|/s|grpc":           "version 9 of the plugin protocol",
		"1|1|unix|/s":                "gRPC",
		"1|1|unix|/s|netrpc":         "gRPC",
		"1|1|tcp|192.0.2.1:1|grpc":   "neither",
		"1|1|tcp|example.com:1|grpc": "neither",
	} {
		if got := fmt.Sprint(checkHandshake(line)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}

func TestUnaskedCertificateIsRefused(t *testing.T) {
	if err := checkHandshake("1|1|unix|/s|grpc|" + strings.Repeat("A", 60)); (err == nil) != (runtime.GOOS == "windows") {
		t.Errorf("got %v", err)
	}
}

func FuzzOutput(f *testing.F) {
	f.Add([]byte("1|1|unix|\n" + `{"@message": 1, "@level": [], "@timestamp": {}}` + "\n\x1b[2J\r\xff"))
	f.Add([]byte(`{"@message": "a\nb\u001b", "@level": "off", "k\u009b": {"x": "\u202e"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var log bytes.Buffer
		o := newOutput(hclog.New(&hclog.LoggerOptions{Output: &log, Level: hclog.Trace}), func(error) {})
		l := &launcher{Process: &Process{end: func(error) {}}, handshake: make(chan string, 1)}
		w := o.newWriter(l.takeHandshake)
		_, _ = w.Write(data)
		w.flush()
		const unsafe = "\x00\r\x1b\u009b\u202e"
		if last := strings.Join(o.lastLines(), " "); strings.ContainsAny(last, unsafe+"\n") || strings.ContainsAny(log.String(), unsafe) {
			t.Errorf("kept %q and logged %q", last, &log)
		}
	})
}
