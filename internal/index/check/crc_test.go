package check

import (
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

func TestJoin(t *testing.T) {
	if got := checksum([]byte("123456789")); got != 0xe3069283 {
		t.Fatalf("the check value of CRC-32C is %08x", got)
	}
	j, text := joinerTables(), oracle.Collection(2, 70000)[0]
	for length := 0; length <= len(text); length += 1 + length/300 {
		a, b := text[:len(text)-length], text[len(text)-length:]
		if got := j.Join(checksum(a), checksum(b), j.Shift(int64(length))); got != checksum(text) {
			t.Fatalf("joining the last %d bytes gives %08x, want %08x", length, got, checksum(text))
		}
	}
}

// Shifts of lengths that cannot be stored follow from the short ones above.
func TestLongShifts(t *testing.T) {
	const sum = 0xffffffff
	j := joinerTables()
	for length := int64(3); length < 1<<61; length = 2*length + 1 {
		half := j.Shift(length)
		if j.Join(j.Join(j.Join(sum, 0, half), 0, half), 0, j.Shift(1)) != j.Join(sum, 0, j.Shift(2*length+1)) {
			t.Fatalf("the shift of %d bytes is not that of its parts", 2*length+1)
		}
	}
}
