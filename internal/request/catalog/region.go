package catalog

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// A finder is the part of a [Catalog] that names are looked up in.
type finder interface {
	// Find returns the numbers of the documents with that name, in order.
	Find(name string) []int
	// Expand returns the names commit:path for which name stands if its commit
	// id is abbreviated.
	Expand(name string) []string
	Label(doc int) string
	// Length returns a document's length.
	Length(doc int) int64
}

// A Region is a range within a document.
type Region struct {
	Doc int
	// Start and End count from 0, and End is exclusive.
	Start, End int64
	// Whole says that no range was given.
	Whole bool
	// Clipped says that the range given went past the document's end.
	Clipped bool
	// Name is that of a part of a document, in the notation of samtools.
	Name string
	// Reverse comes from the strand column of BED.
	Reverse bool
}

var errUnknown = errors.New("no document is named")

// findDocument returns the document called name, or else the k-th of those called
// base if name is base#k or {base}#k, or else the version of a file whose commit
// id name abbreviates. A name that fits several is an error.
func findDocument(name string, c finder) (int, error) {
	switch docs := c.Find(name); len(docs) {
	case 0:
	case 1:
		return docs[0], nil
	default:
		return 0, fmt.Errorf("%d documents are named %q: choose one with %q to %q",
			len(docs), name, c.Label(docs[0]), c.Label(docs[len(docs)-1]))
	}
	if i := strings.LastIndexByte(name, '#'); i >= 0 && isDigits(name[i+1:]) {
		base := name[:i]
		if inner, ok := unbrace(base); ok && len(c.Find(base)) == 0 {
			base = inner
		}
		docs := c.Find(base)
		if k, err := strconv.Atoi(name[i+1:]); err == nil && k >= 1 && k <= len(docs) {
			return docs[k-1], nil
		} else if len(docs) > 0 {
			return 0, fmt.Errorf("there is no %q: the documents named %q are numbered 1 to %d", name, base, len(docs))
		}
	}
	if full := c.Expand(name); len(full) == 1 {
		return findDocument(full[0], c)
	} else if len(full) > 1 {
		return 0, fmt.Errorf("%q fits %d versions, such as %q and %q: give more of the commit id", name, len(full), full[0], full[1])
	}
	return 0, fmt.Errorf("%w %q (gidx-pipe docs lists the names)", errUnknown, name)
}

func unbrace(s string) (string, bool) {
	if len(s) < 2 || s[0] != '{' || s[len(s)-1] != '}' {
		return s, false
	}
	return s[1 : len(s)-1], true
}

// braced is findDocument for a name that may stand in braces.
func braced(name string, c finder) (int, error) {
	doc, err := findDocument(name, c)
	if inner, ok := unbrace(name); ok && errors.Is(err, errUnknown) {
		return findDocument(inner, c)
	}
	return doc, err
}

// parseRegion resolves name, name:from-to, name:from, name:from- or name:-to, where
// positions count from 1, include both ends and may be written 1,500, 1.5k or
// 15e2. A name may hold colons; braces around it settle what could be read both
// ways.
func parseRegion(text string, c finder) (Region, error) {
	whole, wholeErr := braced(text, c)
	isName := !errors.Is(wholeErr, errUnknown)
	if i := strings.LastIndexByte(text, ':'); i >= 0 {
		name, span := text[:i], text[i+1:]
		doc, err := braced(name, c)
		from, to, isSpan := parseSpan(span)
		switch known := !errors.Is(err, errUnknown); {
		case isName && known && isSpan && strings.Trim(span, "0123456789,-") == "": // a name such as a:1k is just that
			return Region{}, fmt.Errorf("region %q is ambiguous: write %q for the document of that name, or %q for the range",
				text, "{"+text+"}", "{"+name+"}:"+span)
		case isName, !known && !isSpan:
		case err != nil:
			return Region{}, fmt.Errorf("region %q: %w", text, err)
		case !isSpan:
			return Region{}, fmt.Errorf("region %q: %q is not a range: write from-to in whole numbers, counting from 1", text, span)
		default:
			r, err := resolve(doc, from, to, c.Length(doc))
			if err != nil {
				err = fmt.Errorf("region %q: %w", text, err)
			}
			return r, err
		}
	}
	if wholeErr != nil {
		return Region{}, wholeErr
	}
	return Region{Doc: whole, End: c.Length(whole), Whole: true}, nil
}

// open stands for an end of a range that was left out.
const open = -1

// A position is a decimal number with an exponent or one of the suffixes k, M
// and G, as htslib reads them. A span has a position on either side of a dash.
const position = `\s*\+?([0-9,]*\.?[0-9]*)(e[+-]?[0-9]{1,2}|[kmg])?\s*`

var spanSyntax = regexp.MustCompile(`^` + position + `(?:-` + position + `)?$`)

func parseSpan(span string) (from, to int64, ok bool) {
	parts := spanSyntax.FindStringSubmatch(strings.ToLower(span))
	if parts == nil {
		return 0, 0, false
	}
	from, fromOK := scaled(parts[1], parts[2])
	to, toOK := scaled(parts[3], parts[4])
	return from, to, fromOK && toOK
}

var exponents = strings.NewReplacer("k", "e3", "m", "e6", "g", "e9")

// scaled returns a number times its scale, if that is whole, or open if both
// are left out.
func scaled(number, scale string) (int64, bool) {
	if number == "" && scale == "" {
		return open, true
	}
	// In 1.000 the point may well be a thousands separator.
	if scale == "" {
		return parseNumber(strings.TrimSuffix(number, ".0"))
	}
	value, ok := new(big.Rat).SetString(strings.ReplaceAll(number, ",", "") + exponents.Replace(scale))
	if !ok || !value.IsInt() || !value.Num().IsInt64() {
		return 0, false
	}
	return value.Num().Int64(), true
}

func parseNumber(s string) (int64, bool) {
	s = strings.ReplaceAll(s, ",", "")
	n, err := strconv.ParseInt(s, 10, 64)
	return n, err == nil && isDigits(s)
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func resolve(doc int, from, to, length int64) (Region, error) {
	switch {
	case from == 0 || to == 0:
		return Region{}, errors.New("positions count from 1")
	case to != open && from > to:
		return Region{}, fmt.Errorf("it starts at %d, after its end at %d", from, to)
	case from > length:
		return Region{}, fmt.Errorf("it starts at %d, but the document has %d bytes", from, length)
	}
	r := Region{Doc: doc, Start: max(from-1, 0), End: length, Whole: from == open && to == open, Clipped: to > length}
	if to != open {
		r.End = min(to, length)
	}
	return r, nil
}
