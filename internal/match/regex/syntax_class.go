package regex

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

var errOpenClass = errors.New(`a [ is not closed; \[ matches the character`)

// class translates a class in brackets. In one, a backslash starts an escape
// for Go, and is a character for grep. Go's reading stands, unless it leaves
// the class open, as it does for [\].
func (t *translator) class() error {
	size, text, err := t.readClass(t.rest, !t.basic)
	if errors.Is(err, errOpenClass) {
		size, text, err = t.readClass(t.rest, false)
	}
	if err != nil {
		return err
	}
	if name, ok := strings.CutPrefix(t.rest[:size], "[:"); ok {
		if _, known := classItems(strings.TrimSuffix(name, ":]")); known {
			return fmt.Errorf("a named class needs two pairs of brackets: [%s]", t.rest[:size])
		}
	}
	t.emit(size, text)
	return nil
}

// readClass returns the size and the translation of the class that text
// starts with.
func (t *translator) readClass(text string, escapes bool) (int, string, error) {
	at := 1
	if strings.HasPrefix(text, "[^") {
		at = 2
	}
	out, first, afterClass := []byte(text[:at]), at, false
	for at < len(text) && len(out) <= maxTranslated {
		if text[at] == ']' && at > first {
			return at + 1, string(out) + "]", nil
		}
		size, item, err := t.readItem(text[at:], escapes)
		if err != nil {
			return 0, "", err
		}
		// Beside a class such as \w, a dash makes no range.
		if next := text[at+size:]; item == "-" && (afterClass || escapes && startsWithClass(next)) {
			item = `\-`
		}
		out, afterClass = append(out, item...), escapes && startsWithClass(text[at:]) || strings.HasPrefix(text[at:], "[:") && size > 1
		at += size
	}
	if at < len(text) {
		return 0, "", errSize
	}
	return 0, "", errOpenClass
}

func startsWithClass(text string) bool {
	return len(text) > 1 && text[0] == '\\' && strings.IndexByte("wWsSdDpP", text[1]) >= 0
}

// readItem is readClass for a character, an escape or a named class
// within brackets.
func (t *translator) readItem(text string, escapes bool) (int, string, error) {
	if len(text) > 1 && text[0] == '[' && strings.IndexByte(":=.", text[1]) >= 0 {
		if name, _, closed := strings.Cut(text[2:], text[1:2]+"]"); closed {
			size := len(name) + len("[::]")
			if t.fold && (name == "upper" || name == "lower") { // grep then takes letters without case too
				name = "alpha"
			}
			item, err := namedItem(text[1], name)
			return size, item, err
		}
	}
	if escapes && len(text) > 1 && text[0] == '\\' {
		switch c := text[1]; c {
		case 'w', 's':
			items, _ := classItems(perlClasses[c])
			return 2, items, nil
		case 'W', 'S':
			items, _ := classItems(perlClasses[c|0x20])
			return 2, complement(items), nil
		}
		size := escapeSize(text)
		return size, text[:size], nil
	}
	r, size := utf8.DecodeRuneInString(text)
	switch {
	case r == utf8.RuneError && size == 1:
		return 0, "", fmt.Errorf("byte %#x in a class is not UTF-8; outside brackets it matches itself", text[0])
	case r == '-':
		return 1, "-", nil
	}
	return size, escaped(r), nil
}

// namedItem translates [:name:], [=name=] or [.name.], whose mark is given.
func namedItem(mark byte, name string) (string, error) {
	if r, size := utf8.DecodeRuneInString(name); mark != ':' && name != "" && size == len(name) {
		return escaped(r), nil
	}
	positive, negated := strings.CutPrefix(name, "^")
	items, known := classItems(positive)
	switch {
	case mark != ':' || !known:
		return "", fmt.Errorf("there is no class %s", quote(fmt.Sprintf("[%c%s%c]", mark, name, mark)))
	case negated:
		return complement(items), nil
	}
	return items, nil
}
