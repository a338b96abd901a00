package document

import (
	"bytes"
	"testing"
)

func TestCaseFoldsOnlyLetters(t *testing.T) {
	for b := range 256 {
		for at := range 11 {
			text := bytes.Repeat([]byte{0xff, '`', '{'}, 4)[:11]
			want := bytes.Clone(text)
			text[at], want[at] = byte(b), byte(b)
			if 'a' <= b && b <= 'z' {
				want[at] -= 'a' - 'A'
			}
			if got := AppendUpper(nil, text); !bytes.Equal(got, want) || HasLower(text) == bytes.Equal(text, want) {
				t.Fatalf("%q folds to %q; HasLower is %v", text, got, HasLower(text))
			}
			if want[at] = byte(b); 'A' <= b && b <= 'Z' {
				want[at] += 'a' - 'A'
			}
			if ToLower(text); !bytes.Equal(text, want) {
				t.Fatalf("byte %d in lower case gives %q", b, text)
			}
		}
	}
}
