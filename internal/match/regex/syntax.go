package regex

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxRepeat is the largest count in braces, which is GNU grep's.
const maxRepeat = 32767

// parse returns the tree of one expression. It rewrites what GNU grep has and
// Go lacks, and leaves the rest to Go's parser.
func parse(expression string, basic, fold bool) (*node, error) {
	t := translator{rest: expression, basic: basic, fold: fold, atom: -1}
	if basic {
		var err error
		if t.rest, err = extend(expression); err != nil {
			return nil, err
		}
	}
	for t.rest != "" {
		if err := t.next(); err != nil {
			return nil, err
		}
		if len(t.out) > maxTranslated {
			return nil, errSize
		}
	}
	if len(t.groups) > 0 {
		return nil, errors.New(`a ( is not closed; \( matches the character`)
	}
	flags := syntax.Perl
	if fold {
		flags |= syntax.FoldCase
	}
	parsed, err := syntax.Parse(string(t.out), flags)
	if problem, ok := errors.AsType[*syntax.Error](err); ok {
		// The parser quotes the rewritten text, which may not be what was typed.
		if problem.Code == syntax.ErrLarge {
			return nil, errSize
		} else if problem.Expr == expression || !strings.Contains(expression, problem.Expr) {
			return nil, errors.New(string(problem.Code))
		}
		return nil, fmt.Errorf("%s: %s", problem.Code, quote(problem.Expr))
	} else if err != nil {
		return nil, err
	}
	tree := t.convert(parsed)
	if tree.needsLineFeed() {
		return nil, errors.New("a match lies within a line, so it holds no line feed; locate finds a string that spans lines")
	}
	if tree.size() > MaxSize {
		return nil, errSize
	}
	return tree, nil
}

// maxTranslated bounds the rewritten text, in which a class such as \w takes
// two kilobytes.
const maxTranslated = 4 << 20

var errSize = fmt.Errorf("it is too large: the limit is %d characters and operators, with each {n,m} written out", MaxSize)

// A translator rewrites an expression in Go's syntax. What that syntax cannot
// say becomes a group whose name is an index into extras.
type translator struct {
	rest   string // of the expression
	basic  bool   // it was a basic one
	fold   bool   // case is ignored from the start
	out    []byte
	atom   int   // where in out the thing starts that a * would repeat, or -1
	groups []int // where in out each open group starts
	extras []node
	// repeated says that out ends with *, + or ?, which Go lets no other follow.
	repeated bool
}

// emit consumes size bytes, and writes text as something that can be repeated.
func (t *translator) emit(size int, text string) {
	t.rest = t.rest[size:]
	t.atom, t.repeated = len(t.out), false
	t.out = append(t.out, text...)
}

// extra returns the opening of a group that stands for n.
func (t *translator) extra(n node) string {
	t.extras = append(t.extras, n)
	return "(?P<" + strconv.Itoa(len(t.extras)-1) + ">"
}

// next translates one character, escape, class or operator.
func (t *translator) next() error {
	switch t.rest[0] {
	case '\\':
		return t.escape()
	case '[':
		return t.class()
	case '(':
		return t.open()
	case ')':
		if len(t.groups) == 0 { // grep takes it as a character
			t.emit(1, `\)`)
			break
		}
		t.emit(1, ")")
		t.atom = t.groups[len(t.groups)-1]
		t.groups = t.groups[:len(t.groups)-1]
	case '|':
		t.emit(1, "|")
		t.atom = -1
	case '*', '+', '?':
		// To grep, a+? is (a+)?, and an operator with nothing before it does nothing.
		if t.atom >= 0 {
			if t.repeated {
				t.enclose("(?:")
			}
			t.out = append(t.out, t.rest[0])
			t.repeated = true
		}
		t.rest = t.rest[1:]
	case '{':
		return t.count()
	case '.', '^', '$':
		t.emit(1, t.rest[:1])
	default:
		t.character()
	}
	return nil
}

// enclose puts the last atom in a group.
func (t *translator) enclose(opening string) {
	t.out = append(slices.Insert(t.out, t.atom, []byte(opening)...), ')')
	t.repeated = false
}

// character translates the next character as itself.
func (t *translator) character() {
	r, size := utf8.DecodeRuneInString(t.rest)
	if r == utf8.RuneError && size == 1 {
		t.emit(1, t.extra(node{op: opLiteral, runes: []rune{strayBase + rune(t.rest[0])}})+")")
		return
	}
	t.emit(size, escaped(r))
}

// escaped spells a character so that it means itself, in a class or outside.
func escaped(r rune) string {
	if r < utf8.RuneSelf && !syntax.IsWordChar(r) {
		return `\` + string(r)
	}
	return string(r)
}

// count translates {n}, {n,}, {,m} or {n,m}. Any other { is a character.
func (t *translator) count() error {
	const digits = "0123456789"
	after := strings.TrimLeft(t.rest[1:], digits+",")
	inside := t.rest[1 : len(t.rest)-len(after)]
	if !strings.HasPrefix(after, "}") || inside == "" {
		t.character()
		return nil
	}
	low, high, isRange := strings.Cut(inside, ",")
	if !isRange {
		high = low
	}
	least, lowErr := strconv.Atoi("0" + low)
	most, highErr := strconv.Atoi("0" + high)
	if high == "" {
		most = unbounded
	}
	if lowErr != nil || highErr != nil || max(least, most) > maxRepeat || most != unbounded && most < least {
		return fmt.Errorf("invalid repeat count %s: want {n,m} with n <= m <= %d", quote("{"+inside+"}"), maxRepeat)
	}
	t.rest = after[1:]
	if t.atom >= 0 { // Go's own counts end at 1,000
		t.enclose(t.extra(node{op: opRepeat, least: least, most: most}))
	}
	return nil
}

func errBackReference(text string) error {
	return fmt.Errorf("%s is a back-reference, which is not supported", quote(text))
}

// open translates the opening of a group, or a setting such as (?i).
func (t *translator) open() error {
	for _, opening := range []string{"(?=", "(?!", "(?<=", "(?<!"} {
		if strings.HasPrefix(t.rest, opening) {
			return fmt.Errorf("%s starts a look-around, which is not supported", quote(opening))
		}
	}
	size, text := 1, "(?:"
	switch {
	case strings.HasPrefix(t.rest, "(?P="):
		return errBackReference("(?P=")
	case strings.HasPrefix(t.rest, "(?P<"), strings.HasPrefix(t.rest, "(?<"): // the name has no use
		size = strings.IndexByte(t.rest, '>') + 1
		if size == 0 {
			return errors.New("a group's name is not closed by >")
		}
	case strings.HasPrefix(t.rest, "(?"):
		after := strings.TrimLeft(t.rest[2:], "imsU-")
		if after == "" || after[0] != ':' && after[0] != ')' {
			return errors.New("(? must start (?:, a named group, or flags such as (?i)")
		}
		size = len(t.rest) - len(after) + 1
		text = t.rest[:size]
	}
	t.emit(size, text)
	if !strings.HasSuffix(text, ")") {
		t.groups = append(t.groups, t.atom)
	}
	t.atom = -1
	return nil
}

// escape translates a backslash and what follows it, outside a class.
func (t *translator) escape() error {
	if len(t.rest) == 1 {
		return errors.New(`it ends with a backslash; \\ matches the character`)
	}
	switch c := t.rest[1]; {
	case '1' <= c && c <= '9', c == 'k', c == 'g':
		return errBackReference(t.rest[:2])
	case c == '<':
		t.emit(2, t.extra(*assertion(wordStart))+")")
	case c == '>':
		t.emit(2, t.extra(*assertion(wordEnd))+")")
	case c == '`':
		t.emit(2, "^")
	case c == '\'':
		t.emit(2, "$")
	case c == 'w', c == 's':
		items, _ := classItems(perlClasses[c])
		t.emit(2, "["+items+"]")
	case c == 'W', c == 'S':
		items, _ := classItems(perlClasses[c|0x20])
		t.emit(2, "[^"+items+"]")
	case c == 'Q':
		quoted, after, _ := strings.Cut(t.rest[2:], `\E`)
		for t.rest = quoted; t.rest != ""; {
			t.character()
		}
		t.rest = after
	case c >= utf8.RuneSelf:
		t.rest = t.rest[1:]
		t.character()
	default:
		size := escapeSize(t.rest)
		t.emit(size, t.rest[:size])
	}
	return nil
}

var perlClasses = [...]string{'s': "space", 'w': "word"}

// escapeSize returns the length of the escape of Go's that text starts with.
// Text has two bytes or more.
func escapeSize(text string) int {
	switch c := text[1]; {
	case (c == 'x' || c == 'p' || c == 'P') && strings.HasPrefix(text[2:], "{"):
		if end := strings.IndexByte(text, '}'); end >= 0 {
			return end + 1
		}
		return len(text)
	case c == 'x':
		return min(4, len(text))
	case c == 'p' || c == 'P':
		return min(3, len(text))
	case c == '0':
		return min(4, len(text)-len(strings.TrimLeft(text[1:], "01234567")))
	}
	return 2
}
