package warmup

import (
	"os"
	"reflect"
	"strings"
	"testing"
)

func TestCodeAddressesSurroundTheCode(t *testing.T) {
	stat, err := os.ReadFile("/proc/self/stat")
	if err != nil {
		t.Fatal(err)
	}
	function := reflect.ValueOf(mapCode).Pointer()
	for _, name := range []string{"(", "(a b) 1 (c "} {
		start, end := codeAddresses([]byte(strings.Replace(string(stat), "(", name, 1)))
		if function < start || function >= end || end-start > 1<<30 {
			t.Errorf("with a name that starts %q: got %#x to %#x around %#x", name, start, end, function)
		}
	}
	if start, end := codeAddresses(stat[:40]); start != 0 || end != 0 {
		t.Errorf("a short line gives %#x to %#x", start, end)
	}
}
