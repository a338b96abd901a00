package safetext

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

func TestExamples(t *testing.T) {
	for _, c := range []struct{ text, field, message string }{
		{"plain é 世", "plain é 世", "plain é 世"},
		{"a\tb\nc\\d", `a\tb\nc\\d`, "a\tb\nc\\d"},
		{"a\r\nb\rc", `a\r\nb\rc`, "a\n" + `b\rc`},
		{"\x1b[2J\x7f", `\x1b[2J\x7f`, `\x1b[2J\x7f`},
		{"\u009b\xff\u202e", `\xc2\x9b\xff\xe2\x80\xae`, `\xc2\x9b\xff\xe2\x80\xae`},
	} {
		if field, message := Field(c.text), Message(c.text); field != c.field || message != c.message {
			t.Errorf("%q: field %q, message %q; want %q, %q", c.text, field, message, c.field, c.message)
		}
	}
	if got := ParseField(`C:\dir\xy\`); got != `C:\dir\xy\` {
		t.Errorf("stray backslashes became %q", got)
	}
}

func checkSafe(t *testing.T, text []byte) {
	field, member := Field(string(text)), AppendMember(nil, "v", text)
	message := Message(string(text))
	marshalled, _ := json.Marshal(string(text))
	for _, s := range []string{field, string(member), string(EscapeJSON(marshalled)), strings.NewReplacer("\n", "", "\t", "").Replace(message)} {
		if !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
			t.Fatalf("%q became the unsafe %q", text, s)
		}
	}
	if got := ParseField(field); got != string(text) {
		t.Fatalf("%q came back from a field as %q", text, got)
	}
	var object struct {
		V     string
		Exact []byte `json:"v_base64"`
	}
	if err := json.Unmarshal([]byte("{"+string(member)+"}"), &object); err != nil {
		t.Fatalf("%s: %v", member, err)
	}
	if utf8.Valid(text) != (object.Exact == nil) || object.V != string(text) && !bytes.Equal(object.Exact, text) {
		t.Fatalf("%q is lost in %s", text, member)
	}
	var out strings.Builder
	w := NewWriter(&out)
	for i := range text {
		_, _ = w.Write(text[i : i+1])
	}
	if err := w.Flush(); err != nil || out.String() != message {
		t.Fatalf("%q byte by byte gave %q, %v; want %q", text, out.String(), err, message)
	}
}

func TestEveryShortString(t *testing.T) {
	for text := range oracle.Strings("\\x\"\r\n\x1b\xc2\x9b\xef\xbf\xbdt", 4) {
		checkSafe(t, text)
	}
}

func FuzzSafe(f *testing.F) {
	f.Add([]byte("a\\x41\t\u202e\U0001F600\xf0\x9f"))
	f.Fuzz(checkSafe)
}
