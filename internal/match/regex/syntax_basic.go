package regex

import (
	"errors"
	"strings"
)

// IsString reports whether a basic expression has no operator, and so matches only itself.
func IsString(basic []byte) bool { return !strings.ContainsAny(string(basic), `\.[*^$`) }

// extend rewrites a basic expression as an extended one. In a basic one ( ) { } | + and ? are
// operators only after a backslash, and ^ $ and a repetition only where they make sense.
func extend(basic string) (string, error) {
	var out strings.Builder
	depth, atStart, afterAnchor := 0, true, false // a branch starts here, or did before an anchor
	for rest := basic; rest != ""; {
		size, text, starts, anchors := 1, rest[:1], false, false
		switch token := rest[:min(len(rest), 2)]; {
		case token == `\(` || token == `\|`:
			size, text, starts = 2, token[1:], true
			depth += strings.Count(token, "(")
		case token == `\)`:
			if size, text, depth = 2, ")", depth-1; depth < 0 {
				return "", errors.New(`a \) closes no \(; ) matches the character`)
			}
		case (atStart || afterAnchor) && (token == `\+` || token == `\?` || token == `\{`):
			size, text = 2, token
		case token == `\+` || token == `\?`:
			size, text = 2, "{"+map[string]string{`\+`: "1,", `\?`: ",1"}[token]+"}" // which (? cannot be taken for
		case token == `\{`:
			counts, _, closed := strings.Cut(rest[2:], `\}`)
			if !closed || counts == "" || strings.Trim(counts, "0123456789,") != "" {
				return "", errors.New(`a \{ wants counts and then \}; { matches the character`)
			}
			size, text = len(counts)+4, "{"+counts+"}"
		case token[0] == '\\':
			size, text = len(token), token
			anchors = (atStart || afterAnchor) && len(token) == 2 && strings.IndexByte("<>bB`'", token[1]) >= 0
		case token[0] == '[':
			var err error
			if size, _, err = new(translator).readClass(rest, false); err != nil {
				return "", err
			}
			text = rest[:size]
		case token[0] == '^' && atStart:
			anchors = true
		case token[0] == '$' && (len(rest) == 1 || strings.HasPrefix(rest[1:], `\)`) || strings.HasPrefix(rest[1:], `\|`)):
		case token[0] == '*' && !atStart && !afterAnchor:
		case strings.IndexByte("(){}|+?^$*", token[0]) >= 0:
			text = `\` + text
		}
		out.WriteString(text)
		rest, atStart, afterAnchor = rest[size:], starts, anchors
	}
	if depth > 0 {
		return "", errors.New(`a \( is not closed; ( matches the character`)
	}
	return out.String(), nil
}
