package server

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// parameters are those of a request. A method that finds a bad value returns the
// default, and err has the first such fault.
type parameters struct {
	values url.Values
	err    error
}

// parseParameters refuses a name that is not allowed, since a misspelt option would
// silently change the answer.
func parseParameters(raw string, allowed []string) *parameters {
	p := new(parameters)
	var err error
	// Go refuses a bare semicolon, which once separated parameters. Here it is text.
	if p.values, err = url.ParseQuery(strings.ReplaceAll(raw, ";", "%3B")); err != nil {
		p.failf("the parameters are malformed: %v", err)
	}
	for name := range p.values {
		if !slices.Contains(allowed, name) {
			p.failf("unknown parameter %.60q; this request takes: %s", name, strings.Join(allowed, ", "))
		}
	}
	return p
}

func (p *parameters) failf(format string, args ...any) {
	if p.err == nil {
		p.err = refusef(http.StatusBadRequest, format, args...)
	}
}

func (p *parameters) has(name string) bool { return p.values.Has(name) }

// list returns the values of a parameter that may be given up to so many times.
func (p *parameters) list(name string, most int) []string {
	if values := p.values[name]; len(values) > most {
		p.failf("%s is given %d times, and the limit is %d", name, len(values), most)
		return nil
	}
	return p.values[name]
}

func (p *parameters) text(name string) string {
	if values := p.list(name, 1); len(values) > 0 {
		return values[0]
	}
	return ""
}

// flag takes a name without a value for true.
func (p *parameters) flag(name string) bool {
	text := p.text(name)
	if text == "" {
		return p.has(name)
	}
	value, err := strconv.ParseBool(text)
	if err != nil {
		p.failf("%s must be true or false, not %.60q", name, text)
	}
	return value
}

func (p *parameters) number(name string, absent, least, most int64) int64 {
	if !p.has(name) {
		return absent
	}
	value, err := strconv.ParseInt(p.text(name), 10, 64)
	if err != nil || value < least || value > most {
		p.failf("%s must be a whole number from %d to %d, not %.60q", name, least, most, p.text(name))
		return absent
	}
	return value
}

func (p *parameters) percent(name string, absent float64) float64 {
	if !p.has(name) {
		return absent
	}
	value, err := strconv.ParseFloat(p.text(name), 64)
	if err != nil || !(value >= 0 && value <= 100) {
		p.failf("%s must be a number from 0 to 100, not %.60q", name, p.text(name))
	}
	return value
}

// choice returns one of choices, of which the first is the default.
func (p *parameters) choice(name string, choices []string) string {
	text := p.text(name)
	if slices.Contains(choices, text) {
		return text
	}
	if p.has(name) {
		p.failf("%s must be one of %s, not %.60q", name, strings.TrimPrefix(strings.Join(choices, ", "), ", "), text)
	}
	return choices[0]
}

func (p *parameters) mode() query.Mode {
	reading := request.Reading{Forward: p.flag("forward") || p.has("both_strands") && !p.flag("both_strands"), Literal: p.flag("literal") || p.flag("hex"), KeepGaps: p.flag("keep_gaps")}
	if p.flag("forward") && p.flag("both_strands") {
		p.failf("give forward or both_strands, not both")
	}
	return reading.Apply(query.Mode{
		Regex: p.flag("regex") || p.flag("basic"), Basic: p.flag("basic"), IgnoreCase: p.flag("ignore_case"), Word: p.flag("word"), Line: p.flag("line"),
		BothStrands: p.flag("both_strands"), Degenerate: p.flag("degenerate"),
		Mismatches: int(p.number("mismatches", 0, 0, maxDifferences)), Edits: int(p.number("edits", 0, 0, maxDifferences)),
	})
}

// inexact reports whether an option of inexact search was given, even as 0. As for
// the command, the keys of a row then do not depend on that number.
func (p *parameters) inexact() bool {
	return p.flag("degenerate") || p.has("mismatches") || p.has("edits")
}
