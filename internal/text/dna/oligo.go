package dna

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// Oligo returns the bases of an oligonucleotide as IUPAC codes in upper case, with T for U
// and N for inosine. It reads the notations of suppliers: the labels of the ends, blanks,
// dyes and quenchers, modified bases and bonds, and mixes such as [A/G]. With keepGaps, a
// gap between bases stays.
func Oligo(text []byte, keepGaps bool) ([]byte, error) {
	codes := make([]byte, len(text))
	plain, cases := len(text) > 0, byte(0)
	for i, b := range text {
		codes[i] = codeOf[b]
		plain, cases = plain && codes[i] != 0, cases|1<<(b>>5&1)
	}
	if plain && (cases != 3 || !bytes.ContainsAny(text, "rm")) {
		return codes, nil
	}
	return readNotation(string(text), keepGaps)
}

// codeOf gives the code that a letter stands for, or 0.
var codeOf = func() (table [256]byte) {
	for i, letter := range []byte("ACGTURYKMBDHVSWNI") {
		table[letter], table[letter|0x20] = "ACGTTRYKMBDHVSWNN"[i], "ACGTTRYKMBDHVSWNN"[i]
	}
	return table
}()

type notation struct{ start, end, enclosed, mix, modifiedBase, label, sugar, sugars *regexp.Regexp }

// notations are compiled on first use, since most patterns are bare.
var notations = sync.OnceValue(func() notation {
	return notation{
		start:    regexp.MustCompile(`^\s*([53])(\s*['′’‘´ʹ"]\s*-?|-)`),
		end:      regexp.MustCompile(`(-?\s*[53]\s*['′’‘´ʹ"]|-[53])\s*$`),
		enclosed: regexp.MustCompile(`\[[^][]*\]|\([^()]*\)|\{[^{}]*\}|<[^<>]*>|/[^/]*/`),
		mix:      regexp.MustCompile(`^(?:[+rmd]?([ACGTURYKMBDHVSWNI])(?:\d?(?::[\d:]+)?)|(?i:([ACGTU](?:[/,|]?[ACGTU]){1,3})))$`),
		// Such as ideoxyI, iMe-dC, BHQ1dT, 3ddC, i2FA, i2MOErG, iFluorT and iAmMC6T.
		modifiedBase: regexp.MustCompile(`(?:deoxy|ribo|d|MOEr|2F|2OMe|Fluor|AmMC\d+|LNA-?)([ACGTUI])$|^i?dSp(?:acer)?$`),
		label: regexp.MustCompile(`(?i)^[35i]?(?:[56]*FAM|HEX|TET|JOE|VIC|NED|PET|ROX|ABY|JUN|SUN|MAX|TAM(?:RA|Sp)?|FITC|Fluorescein|` +
			`(?:Cy|ATTO|Alexa(?:Fluor)?|AF|TEX|TYE|LC(?:Red)?|Quasar|CAL(?:Fluor)?(?:Gold|Orange|Red)?|BHQ|BBQ|QSY|DDQ|BMN-?Q?)[\d.]*N?|` +
			`(?:MGB)?(?:NFQ|EQ|Eclipse)?|ZEN|TAO|IABk?[FR]Q|IAbRQSp|IB[FR]Q|IowaBlack(?:[FR]Q)?|Dabcyl|TexasRed|TxRd|Yak(?:ima)?Yel(?:low)?|` +
			`Bio(?:tin)?|TEG|Phos(?:phate)?|P|PO4|NH2|OH|Amino|C\d+|\d{1,3})$`),
		sugar:  regexp.MustCompile(`[rm]([ACGTUN])`),
		sugars: regexp.MustCompile(`[rm]U|[rm][ACGTN][ *]*[rm][ACGTN]`),
	}
})

func readNotation(text string, keepGaps bool) (codes []byte, err error) {
	n := notations()
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Pd, r) || r == '−':
			return '-'
		case unicode.IsSpace(r):
			return ' '
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, text)
	start := n.start.FindStringSubmatch(text)
	text = n.end.ReplaceAllString(n.start.ReplaceAllString(text, ""), "")
	text = n.enclosed.ReplaceAllStringFunc(text, func(enclosed string) string {
		replacement, known := n.standsFor(enclosed)
		if !known {
			err = fmt.Errorf("%.40q may be bases or a modification; write the bases bare", enclosed)
		}
		return replacement
	})
	words := slices.DeleteFunc(strings.Split(text, "-"), func(word string) bool {
		word = strings.ReplaceAll(word, " ", "")
		return word != "" && len(word) < len(text) && strings.Contains(text, "-") && n.label.MatchString(word)
	})
	// Between blanks, a label is one only if it cannot be a triplet of codes.
	fields := slices.DeleteFunc(strings.Fields(strings.Join(words, "-")), func(field string) bool { return Stray([]byte(field)) >= 0 && n.label.MatchString(field) })
	text = strings.Join(fields, "")
	if n.sugars.MatchString(text) { // rA is RNA, and mA has a methyl group
		text = n.sugar.ReplaceAllString(text, "$1")
	} else if found := n.sugar.FindString(text); found != "" && !strings.ContainsAny(text, "acgt") {
		return nil, fmt.Errorf("%q may be a modified base or two codes; write it in upper case, or leave the %c out", found, found[0])
	}
	for _, r := range text {
		switch {
		case r < 128 && codeOf[r] != 0:
			codes = append(codes, codeOf[r])
		case strings.ContainsRune("-.~", r) && keepGaps:
			codes = append(codes, byte(r))
		case !strings.ContainsRune(`-*+"`, r):
			return nil, fmt.Errorf("%q is no IUPAC code, and no part of a notation that is known", r)
		}
	}
	if start != nil && start[1] == "3" {
		slices.Reverse(codes)
	}
	if len(codes) == 0 {
		return nil, errors.New("it has no bases")
	}
	return codes, err
}

// standsFor returns the code that something between brackets or slashes stands for, or ""
// for a modification that takes no base's place.
func (n notation) standsFor(enclosed string) (code string, known bool) {
	inside := strings.TrimSpace(enclosed[1 : len(enclosed)-1])
	if mix := n.mix.FindStringSubmatch(inside); mix != nil && enclosed[0] != '/' {
		var bases uint8
		for _, letter := range []byte(mix[1] + mix[2]) {
			bases |= Bases(codeOf[letter])
		}
		return string(codesByBases[bases-1]), true
	}
	if base := n.modifiedBase.FindStringSubmatch(inside); base != nil && !strings.Contains(inside, "Inv") { // an inverted base pairs with nothing
		return (base[1] + "N")[:1], true
	}
	if strings.HasPrefix(inside, "i6-TAM") { // that dye sits on a T
		return "T", true
	}
	return "", Stray([]byte(inside)) >= 0 || n.label.MatchString(inside)
}

// IsOwnOpposite reports whether some codes are their own reverse complement.
func IsOwnOpposite(codes []byte) bool { return bytes.EqualFold(codes, Opposite(codes)) }
