package integration

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// capped runs gidx-pipe with a minute, and with so many MiB of writable memory.
// A cap on address space would not do, as Go reserves far more than it uses.
func capped(t *testing.T, dir string, mebibytes int, stdin io.Reader, args string) outcome {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	script := fmt.Sprintf(`ulimit -d %d && exec gidx-pipe "$@"`, mebibytes<<10)
	cmd := exec.CommandContext(ctx, "sh", append([]string{"-c", script, "sh"}, strings.Fields(args)...)...)
	var stdout, stderr strings.Builder
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, stdin, &stdout, &stderr
	cmd.Env = append(os.Environ(), "GOMAXPROCS=2") // each thread's stack counts too
	status, err := exitStatus(cmd.Run())
	check(t, err)
	check(t, ctx.Err())
	return outcome{stdout.String(), stderr.String(), status}
}

// doublings returns a grammar, in the text format, of 2^n letters.
func doublings(n int) string {
	rules := "X0 -> \"a\"\n"
	for i := range n {
		rules += fmt.Sprintf("X%d -> X%d X%d\n", i+1, i, i)
	}
	return rules
}

// gzipped returns a short text in so many layers of gzip.
func gzipped(t *testing.T, layers int) io.Reader {
	data := bytes.NewBufferString("text")
	for range layers {
		outer := new(bytes.Buffer)
		w := gzip.NewWriter(outer)
		_, err := data.WriteTo(w)
		check(t, err)
		check(t, w.Close())
		data = outer
	}
	return data
}

// tarHeader returns the header of a member of the given type and size.
func tarHeader(t *testing.T, kind byte, size int64) string {
	var header bytes.Buffer
	check(t, tar.NewWriter(&header).WriteHeader(&tar.Header{Name: "m", Size: size, Format: tar.FormatGNU}))
	block := header.Bytes()
	copy(block[148:], "        "+string(kind))
	sum := 0
	for _, b := range block {
		sum += int(b)
	}
	copy(block[148:], fmt.Sprintf("%06o\x00", sum))
	return string(block)
}

// xzHeader returns the start of a stream whose block asks for a dictionary of 4 GiB.
func xzHeader() string {
	summed := func(s string) string {
		return string(binary.LittleEndian.AppendUint32([]byte(s), crc32.ChecksumIEEE([]byte(s))))
	}
	return "\xfd7zXZ\x00" + summed("\x00\x01") + summed("\x02\x00\x21\x01\x28\x00\x00\x00")
}

const (
	buildStream   = "build -o new.gidx - "
	importGrammar = "build -o new.gidx --set builder.use=import --set builder.options.format=text --set builder.options.path="
)

func TestPastALimitIsRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "a", "abc")
	mustRun(t, dir, "gidx-pipe", "build", "-o", "a.gidx", "a")
	for _, n := range []int{40, 61, 62, 64, 200} {
		writeFile(t, dir, fmt.Sprint("g", n), doublings(n))
	}
	mustRun(t, dir, "gidx-pipe", strings.Fields(importGrammar+"g61 -o half.gidx")...)
	writeFile(t, dir, "sparse", "")
	check(t, os.Truncate(filepath.Join(dir, "sparse"), 5<<30))

	for name, c := range map[string]struct {
		args  string
		stdin io.Reader
		want  string
		// memory is in MiB, where reaching the limit takes more than 256.
		memory int
	}{
		"text of 2^62 bytes":  {args: importGrammar + "g62", want: "4611686018427387903"},
		"text of 2^64 bytes":  {args: importGrammar + "g64", want: "2^62"},
		"text of 2^200 bytes": {args: importGrammar + "g200", want: "2^62"},
		"merged text":         {args: "merge -o new.gidx half.gidx half.gidx", want: "4611686018427387903"},
		"grammar file":        {args: importGrammar + "sparse", want: "4 GiB"},
		"suffix array":        {args: importGrammar + "g40 --set order.use=suffix-array", want: "TiB"},
		"repair on a file":    {args: "build -o new.gidx --set builder.use=repair sparse", want: "chunked-repair"},
		"repair on a stream":  {args: buildStream + "--set builder.use=repair --memory 128MiB", stdin: endless("", "ab"), want: "chunked-repair"},
		"FASTA header":        {args: buildStream + "--set input.format=fasta", stdin: endless(">", "n"), want: "1048576"},
		"FASTQ header":        {args: buildStream + "--set input.format=fastq", stdin: endless("@", "n"), want: "1048576"},
		"name in a tar":       {args: buildStream, stdin: endless(tarHeader(t, tar.TypeGNULongName, 1<<40), "n"), want: "at most 1 MiB"},
		"size in a tar":       {args: buildStream, stdin: strings.NewReader(tarHeader(t, tar.TypeReg, 1<<62)), want: "truncated"},
		"nested compressors":  {args: buildStream, stdin: gzipped(t, 17), want: "more than 16 deep"},
		"nested archives":     {args: buildStream, stdin: endless("", tarHeader(t, tar.TypeReg, 1<<40)), want: "more than 16 deep"},
		"zstd window":         {args: buildStream, stdin: endless("\x28\xb5\x2f\xfd\x00\xf8", "\x00"), want: "at most 2 GiB"},
		"zstd frame size":     {args: buildStream, stdin: endless("\x28\xb5\x2f\xfd\xe0\x00\x00\x00\x00\x00\x01\x00\x00", "\x00"), want: "size exceeds"},
		"xz dictionary":       {args: buildStream, stdin: endless(xzHeader(), "\x01"), want: "at most 128 MiB"},
		"pattern line":        {args: "count a.gidx -f -", stdin: endless("", "a"), want: "268435456", memory: 1536},
		"pattern record":      {args: "count a.gidx -f -", stdin: endless(">p\n", strings.Repeat("ACGT", 15)+"\n"), want: "268435456", memory: 1536},
		"pattern header":      {args: "count a.gidx -f -", stdin: endless("# number=1 length=99999999999\n", "a"), want: "268435456"},
		"BED row":             {args: "extract a.gidx --bed -", stdin: endless("", "a"), want: "16777216"},
		"configuration":       {args: "build -c sparse", want: "16 MiB"},
		"threads":             {args: "build -o new.gidx a --threads 5000", want: "4096"},
		"budget":              {args: "build -o new.gidx a --memory 1000", want: "1.0 MiB"},
	} {
		t.Run(name, func(t *testing.T) {
			got := capped(t, dir, max(c.memory, 256), c.stdin, c.args)
			// A Go program that runs out of memory also exits with 2.
			if got.status != 2 || !strings.Contains(got.stderr, c.want) || strings.Contains(got.stderr, "goroutine") {
				t.Errorf("exit status %d, want 2 and a message with %q:\n%.600s", got.status, c.want, got.stderr)
			}
			if left, _ := filepath.Glob(filepath.Join(dir, "*new.gidx*")); len(left) > 0 {
				t.Errorf("it left %q", left)
			}
		})
	}
}

func TestUpToALimitIsAccepted(t *testing.T) {
	t.Parallel()
	dir, longest := t.TempDir(), strings.Repeat("n", 1<<20)
	writeFile(t, dir, "g", doublings(61))
	for name, c := range map[string]struct {
		args        string
		stdin       io.Reader
		query, want string
	}{
		"text":             {importGrammar + "g", nil, "count new.gidx aa", fmt.Sprintln("aa\t" + fmt.Sprint(1<<61-1))},
		"name":             {buildStream + "--set input.format=fasta", strings.NewReader(">" + longest + "\nACGT\n"), "docs new.gidx", longest + "\t4\n"},
		"layers":           {buildStream, gzipped(t, 16), "extract new.gidx", "text"},
		"line of sequence": {buildStream, io.LimitReader(endless(">s\n", "ACGT"), 3+300<<20), "docs new.gidx", "s\t314572800\n"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := capped(t, dir, 256, c.stdin, c.args+" --force"); got.status != 0 {
				t.Fatalf("exit status %d:\n%.600s", got.status, got.stderr)
			}
			if got := capped(t, dir, 256, nil, c.query); got.stdout != c.want {
				t.Errorf("got %.60q, want %.60q\n%.600s", got.stdout, c.want, got.stderr)
			}
		})
	}
}
