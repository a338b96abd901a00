// Package regex finds regular expressions in the text of a grammar, in time
// that follows the size of the grammar and not that of the text.
//
// An expression is parsed into a tree (syntax*.go, tree.go) and compiled to a
// nondeterministic automaton over characters (nfa.go). A deterministic one over
// bytes is built from that as the text calls for its states (dfa.go, step.go).
// A scan runs it down the parse trees of the documents, and remembers for each
// symbol and entry state what the symbol did, so that it passes the symbol's
// other occurrences in one step (scan.go, walk.go, memo.go). Where every match
// holds one of a few rare strings, only the lines that hold those need to be
// tested (seeds.go).
//
// docs/expressions.md describes the syntax and what a match is.
package regex

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/gidx-pipe/gidx/internal/match"
)

const (
	// MaxSize bounds the characters, classes and operators of one expression,
	// with its counted repetitions written out. A byte of text can cost that
	// many steps.
	MaxSize = 100_000
	// MaxTotalSize bounds the sum over all patterns that are searched as one.
	MaxTotalSize = 4_000_000
)

// Options say how patterns are read.
type Options struct {
	// Fixed takes a pattern as a string, and not as an expression.
	Fixed bool
	// Basic takes an expression as grep does without -E.
	Basic bool
	// IgnoreCase lets a letter match its other cases.
	IgnoreCase bool
	// Word wants no letter, digit or underscore on either side of a match.
	Word bool
	// Line wants a match to be a whole line. It overrides Word.
	Line bool
}

// An Expr matches what any of its patterns does. It is safe for concurrent use.
type Expr struct {
	Options
	plain *node
	// folded is the tree for sequences.
	folded func() *node
}

// Compile parses patterns. A line feed in an expression separates
// alternatives, as it does for grep.
func Compile(patterns [][]byte, options Options) (*Expr, error) {
	e := &Expr{Options: options}
	var err error
	if e.plain, err = e.parseAll(patterns, false); err != nil {
		return nil, err
	}
	e.folded = sync.OnceValue(func() *node {
		tree, err := e.parseAll(patterns, true)
		if err != nil { // folding has grown its classes past the parser's limit
			return e.plain
		}
		return tree
	})
	return e, nil
}

// bytewise reports whether each byte counts as a character. A plain string
// then matches wherever the exact index finds it, even within a character.
func (e *Expr) bytewise() bool { return e.Fixed && !e.IgnoreCase && !e.Word && !e.Line }

// Overlaps reports whether matches are those of a string: all its occurrences,
// which may overlap and hold line feeds.
func (e *Expr) Overlaps() bool { return e.Fixed && !e.Word && !e.Line }

func (e *Expr) tree(kind match.Kinds) *node {
	if kind == match.Sequence {
		return e.folded()
	}
	return e.plain
}

func (e *Expr) parseAll(patterns [][]byte, forSequences bool) (*node, error) {
	union := &node{op: opAlternate}
	total := 0
	for _, pattern := range patterns {
		if e.Fixed {
			total += len(pattern)
			if total > MaxTotalSize {
				return nil, errTotalSize
			}
			union.subs = append(union.subs, e.literal(pattern, forSequences))
			continue
		}
		for line := range bytes.SplitSeq(pattern, []byte{'\n'}) {
			tree, err := parse(string(line), e.Basic, e.IgnoreCase || forSequences)
			if err != nil {
				return nil, err
			}
			total += tree.size()
			if total > MaxTotalSize {
				return nil, errTotalSize
			}
			union.subs = append(union.subs, tree)
		}
	}
	switch {
	case e.Line:
		return &node{op: opConcat, subs: []*node{assertion(lineStart), union, assertion(lineEnd)}}, nil
	case e.Word:
		return &node{op: opConcat, subs: []*node{assertion(noWordBefore), union, assertion(noWordAfter)}}, nil
	}
	return union, nil
}

var errTotalSize = fmt.Errorf("the patterns are too large: together they have more than %d characters; search for some at a time", MaxTotalSize)

// literal returns the tree of a fixed string.
func (e *Expr) literal(pattern []byte, forSequences bool) *node {
	n := &node{op: opLiteral, fold: e.IgnoreCase, runes: make([]rune, 0, len(pattern))}
	for len(pattern) > 0 {
		r, size := rune(pattern[0]), 1
		if !e.bytewise() {
			r, size = decode(pattern)
		}
		if forSequences && 'a' <= r && r <= 'z' {
			r -= 'a' - 'A'
		}
		n.runes = append(n.runes, r)
		pattern = pattern[size:]
	}
	return n
}

// quote shows a part of an expression in a message, with its backslashes as
// they were typed.
func quote(s string) string {
	const most = 60
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most]) + "..."
	}
	return "`" + s + "`"
}
