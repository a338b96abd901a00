package plugincmd

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func writeProgram(t *testing.T, path, content string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o777)); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
}

func TestLookup(t *testing.T) {
	dir, file := t.TempDir(), Prefix+"x"+Suffix()
	t.Chdir(dir)
	for _, sub := range []string{".", "first", "second"} {
		writeProgram(t, filepath.Join(dir, sub, file), "")
	}
	relative := []string{"", ".", "second"}
	t.Setenv(pathVariable, strings.Join(relative, string(os.PathListSeparator)))
	t.Setenv("PATH", ".")
	for _, config := range []Config{{}, {Command: []string{file}}} {
		if command, err := config.Locate("x"); err == nil {
			t.Errorf("%v reaches the current directory: %v", config, command)
		}
	}
	if names := Installed(); len(names) > 0 {
		t.Errorf("found %v in the current directory", names)
	}

	t.Setenv(pathVariable, strings.Join(append(relative, filepath.Join(dir, "first"), filepath.Join(dir, "second")), string(os.PathListSeparator)))
	for sub, config := range map[string]Config{"first": {}, "second": {Command: []string{"./" + file}, Dir: "second"}} {
		if command, err := config.Locate("x"); err != nil || command[0] != filepath.Join(dir, sub, file) {
			t.Errorf("%v: got %v, %v; want the one in %s", config, command, err, sub)
		}
	}
	if names := Installed(); !slices.Equal(names, []string{"x", "x"}) {
		t.Errorf("names are %v", names)
	}
}

func TestChecksum(t *testing.T) {
	dir := t.TempDir()
	t.Setenv(pathVariable, dir)
	program := filepath.Join(dir, Prefix+"x"+Suffix())
	programSum, scriptSum := writeProgram(t, program, "interpreter"), writeProgram(t, filepath.Join(dir, "script"), "script")
	for _, c := range []struct {
		command      []string
		right, wrong string
	}{
		{nil, programSum, scriptSum},
		{[]string{program, "-u", "--model=script"}, strings.ToUpper(programSum), scriptSum},
		{[]string{program, "-u", "script", program}, scriptSum, programSum},
	} {
		for range 2 { // a restart checks again
			if _, err := (Config{Command: c.command, Dir: dir, SHA256: c.right}).Locate("x"); err != nil {
				t.Errorf("%v: %v", c.command, err)
			}
		}
		if _, err := (Config{Command: c.command, Dir: dir, SHA256: c.wrong}).Locate("x"); err == nil || !strings.Contains(err.Error(), strings.ToLower(c.right)) {
			t.Errorf("%v with a wrong checksum: %v", c.command, err)
		}
	}
}

func TestFingerprintFollowsContentsNotPlaces(t *testing.T) {
	fingerprint := func(program, script, flag string) string {
		dir := t.TempDir()
		writeProgram(t, filepath.Join(dir, "run"+Suffix()), program)
		writeProgram(t, filepath.Join(dir, "script"), script)
		sum, err := Config{Command: []string{"./run" + Suffix(), "script", flag}, Dir: dir}.Fingerprint("x")
		if err != nil {
			t.Fatal(err)
		}
		return sum
	}
	first := fingerprint("a", "b", "c")
	for i, other := range []string{fingerprint("a", "b", "c"), fingerprint("x", "b", "c"), fingerprint("a", "x", "c"), fingerprint("a", "b", "x")} {
		if same := other == first; same != (i == 0) {
			t.Errorf("case %d: equal fingerprints is %v", i, same)
		}
	}
}
