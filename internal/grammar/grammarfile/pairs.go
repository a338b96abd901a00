package grammarfile

import (
	"encoding/binary"
	"fmt"

	"github.com/gidx-pipe/gidx/stages"
)

// Re-Pair programs write a grammar as two files.
const (
	rulesSuffix = ".R"
	startSuffix = ".C"
)

// parsePairs reads the two files of a Re-Pair program. They have no magic
// number or checksum, so it checks all that can be checked.
func parsePairs(base, format string, rules, start []byte) (*stages.Grammar, error) {
	other := map[string]string{Navarro: BigRePair, BigRePair: Navarro}[format]
	fail := func(suffix string, at int, cause string, args ...any) error {
		return fmt.Errorf("%s%s, byte %d: %s; it is damaged, or in another format, such as %s",
			base, suffix, at, fmt.Sprintf(cause, args...), other)
	}
	if len(rules) < 4 {
		return nil, fail(rulesSuffix, len(rules), "the file ends before the size of its alphabet")
	}
	sigma, at := int(binary.LittleEndian.Uint32(rules)), 4
	if sigma > stages.Terminals || format == BigRePair && sigma != stages.Terminals {
		return nil, fail(rulesSuffix, 0, "its alphabet has %d letters", sigma)
	}
	var letters []byte
	if format == Navarro {
		if at += sigma; at > len(rules) {
			return nil, fail(rulesSuffix, len(rules), "the file ends inside its alphabet")
		}
		var seen [stages.Terminals]bool
		letters = rules[4:at]
		for i, b := range letters {
			if seen[b] {
				return nil, fail(rulesSuffix, 4+i, "its alphabet has byte %d twice", b)
			}
			seen[b] = true
		}
	}
	if (len(rules)-at)%8 != 0 {
		return nil, fail(rulesSuffix, len(rules), "the file ends inside a pair")
	}
	if len(start)%4 != 0 {
		return nil, fail(startSuffix, len(start), "the file ends inside a symbol")
	}

	g := &stages.Grammar{RHS: make([]uint32, 0, (len(rules)-at)/4), Start: make([]uint32, 0, len(start)/4)}
	read := func(dst *[]uint32, suffix string, data []byte, at int) error {
		switch v := int(binary.LittleEndian.Uint32(data[at:])); {
		case v >= sigma+len(g.Ends):
			return fail(suffix, at, "symbol %d is used where only %d are defined", v, sigma+len(g.Ends))
		case v >= sigma:
			*dst = append(*dst, uint32(v-sigma+stages.Terminals))
		case format == Navarro:
			*dst = append(*dst, uint32(letters[v]))
		default:
			*dst = append(*dst, uint32(v))
		}
		return nil
	}
	for ; at < len(rules); at += 4 {
		if err := read(&g.RHS, rulesSuffix, rules, at); err != nil {
			return nil, err
		}
		if len(g.RHS)%2 == 0 {
			g.Ends = append(g.Ends, uint32(len(g.RHS)))
		}
	}
	for at := 0; at < len(start); at += 4 {
		if err := read(&g.Start, startSuffix, start, at); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// formatPairs returns the two files. A longer rule becomes a balanced tree of
// pairs. Rules must not be empty.
func formatPairs(g *stages.Grammar, format string) (rules, start []byte) {
	var used [stages.Terminals]bool
	for _, symbols := range [][]uint32{g.RHS, g.Start} {
		for _, symbol := range symbols {
			if symbol < stages.Terminals {
				used[symbol] = true
			}
		}
	}
	var letters []byte
	numbers := make([]uint32, stages.Terminals+len(g.Ends))
	for b := range used {
		if used[b] || format == BigRePair {
			numbers[b], letters = uint32(len(letters)), append(letters, byte(b))
		}
	}
	next := uint32(len(letters))
	if rules = binary.LittleEndian.AppendUint32(nil, next); format == Navarro {
		rules = append(rules, letters...)
	}
	var pair func(symbols []uint32) uint32 // at most 32 deep
	pair = func(symbols []uint32) uint32 {
		if len(symbols) == 1 {
			return numbers[symbols[0]]
		}
		left, right := pair(symbols[:len(symbols)/2]), pair(symbols[len(symbols)/2:])
		rules = binary.LittleEndian.AppendUint64(rules, uint64(right)<<32|uint64(left))
		next++
		return next - 1
	}
	for i := range g.Ends {
		numbers[stages.Terminals+i] = pair(g.Rule(uint32(stages.Terminals + i)))
	}
	for _, symbol := range g.Start {
		start = binary.LittleEndian.AppendUint32(start, numbers[symbol])
	}
	return rules, start
}
