package patterns

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages/query"
)

// The name of an oligonucleotide is that of its assay and then its role, as in a primer scheme:
// x_1_LEFT, x_1_RIGHT_2, x_1_LEFT_alt1 or x_1_PROBE. Elsewhere it is x-F, x_R1, x_rev or x Probe.

// The ends of names that say a role.
const (
	forwardEnd = "_LEFT"
	reverseEnd = "_RIGHT"
	probeEnd   = "_PROBE"
)

var roleEnds = [...]string{forwardEnd, reverseEnd, probeEnd}

// roleNames match the assay, a word for one of the three roles, and a number that is joined to that.
var roleNames = sync.OnceValue(func() []*regexp.Regexp {
	const words = `(?:(left|forward|fwd|for|fw|sense|f)|(right|reverse|rev|rv|antisense|r)|(probe|prb|pr|p))`
	return []*regexp.Regexp{
		regexp.MustCompile(`(?s)^(.*)_(?:(LEFT)|(RIGHT)|(PROBE))()(?:[_-].*)?$`),
		regexp.MustCompile(`(?is)^(?:(.*?)[-_. ]+)??` + words + `(\d*)(?:[-_. ]*(?:alt\w*|primer|\d+))*$`),
		regexp.MustCompile(`(?s)^(.*[a-z\d])(?:(Fw?d?)|(Re?v?)|(P))(\d*)$`),
	}
})

// roleOf returns the place in roleEnds of what a name says, or -1.
func roleOf(name string) (assay string, role int, number string) {
	for _, form := range roleNames() {
		if m := form.FindStringSubmatch(name); m != nil {
			return m[1], slices.IndexFunc(m[2:5], func(word string) bool { return word != "" }), m[5]
		}
	}
	return "", -1, ""
}

// OneAssay names two or three oligonucleotides as a forward primer, a reverse primer and a probe.
func OneAssay(oligos []Pattern) ([]Pattern, error) {
	if len(oligos) < 2 || len(oligos) > len(roleEnds) {
		return nil, errors.New("give a forward and a reverse primer and perhaps a probe, or a file of assays")
	}
	for i := range oligos {
		oligos[i].ID = "assay" + roleEnds[i]
	}
	return oligos, nil
}

// NameIfBare is OneAssay for those of a file, if it has two or three and gives them no names.
func NameIfBare(oligos []Pattern) {
	for i, p := range oligos {
		if p.ID != strconv.Itoa(i+1) {
			return
		}
	}
	_, _ = OneAssay(oligos) // any other number is refused for the lack of names
}

// AssayNames returns the assay of each oligonucleotide. Those of one role are alternatives, unless
// numbers pair them all up, as in F1, R1, F2 and R2.
func AssayNames(oligos []Pattern) []string {
	type key struct{ assay, number string }
	keys, primers, unpaired := make([]key, len(oligos)), map[key][2]bool{}, map[string]bool{}
	for i, p := range oligos {
		assay, role, number := roleOf(p.ID)
		keys[i] = key{assay, number}
		sides := primers[keys[i]]
		primers[keys[i]] = [2]bool{sides[0] || role == 0, sides[1] || role == 1}
	}
	for k, sides := range primers {
		unpaired[k.assay] = unpaired[k.assay] || !sides[0] || !sides[1]
	}
	names := make([]string, len(oligos))
	for i, k := range keys {
		if names[i] = cmp.Or(k.assay, "assay"); k.number != "" && !unpaired[k.assay] {
			names[i] += "_" + k.number
		}
	}
	return names
}

// Assays groups oligonucleotides by their names, in the order of each assay's first.
func Assays(oligos []Pattern) (names []string, assays []query.Assay, _ error) {
	places, firsts := map[string]int{}, []string{}
	for i, name := range AssayNames(oligos) {
		p := oligos[i]
		if _, err := dna.Oligo(p.Text, false); err != nil {
			return nil, nil, fmt.Errorf("the text %.60q of %.60q cannot be read as nucleotides: %w", p.Text, p.ID, err)
		}
		_, role, _ := roleOf(p.ID)
		if role < 0 {
			return nil, nil, fmt.Errorf("the name %.60q does not say what the oligonucleotide is; end it with _F, _R or _P, or with _LEFT, _RIGHT or _PROBE", p.ID)
		}
		if _, known := places[name]; !known {
			places[name], names, assays, firsts = len(names), append(names, name), append(assays, query.Assay{}), append(firsts, p.ID)
		}
		a := &assays[places[name]]
		list := [...]*[][]byte{&a.Forward, &a.Reverse, &a.Probes}[role]
		*list = append(*list, p.Text)
	}
	for i, a := range assays {
		if a.Forward == nil || a.Reverse == nil {
			return nil, nil, fmt.Errorf("%.60q has no partner: the assay %.60q needs a forward and a reverse primer", firsts[i], names[i])
		}
	}
	return names, assays, nil
}

// roleEnd returns the end of the names in one of several columns of oligonucleotides. Its title
// says the role, or else its place does.
func (t *tableReader) roleEnd(place int) string {
	for _, word := range strings.FieldsFunc(t.header.cell(t.patterns[place]), func(r rune) bool { return !unicode.IsLetter(r) }) {
		if assay, role, _ := roleOf(word); role >= 0 && assay == "" {
			return roleEnds[role]
		}
	}
	return roleEnds[min(place, len(roleEnds)-1)]
}
