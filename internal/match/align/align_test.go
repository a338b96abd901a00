package align

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// scoreOf adds up the edits of an extension, and returns how much text they leave it.
func scoreOf(edits []edit, bases int) (score, text int) {
	score, text = reward*bases, bases
	for _, e := range edits {
		if score, text = score-reward*int(e.query), text+int(e.text-e.query); e.query == e.text {
			score -= penalty
		} else {
			score -= gapOpen + gapExtend*int(e.query+e.text)
		}
	}
	return score, text
}

func TestAnExtensionIsTheBestOfDynamicProgramming(t *testing.T) {
	defer func(cells int) { maxCells = cells }(maxCells)
	rng := rand.New(rand.NewPCG(1, 2))
	var x extender
	level := simd.Level
	for i := range 2000 {
		query := oracle.Bases(rng, rng.IntN(200))
		text := append(oracle.Mutate(rng, query, rng.Float64()/2), oracle.Bases(rng, rng.IntN(20))...)
		restarts := i%4 == 0 // it may then miss the best, but must still be what it says
		maxCells = map[bool]int{false: 1 << 21, true: 30}[restarts]
		got, want := x.extend(query, text, 1000, true), oracle.BestScore(query, text, false)
		edits := slices.Clone(x.edits)
		narrow := x.extend(query, text, 20, false)
		simd.Level = simd.None
		if x.extend(query, text, 20, false) != narrow || x.extend(query, text, 1000, true) != got || !slices.Equal(edits, x.edits) {
			t.Fatalf("%s and %s: the vector instructions change the result", query, text)
		}
		simd.Level = level
		if score, length := scoreOf(x.edits, got.query); got.score > want || got.score < want && !restarts || score != got.score || length != got.text {
			t.Fatalf("%s and %s: got %+v by %v, want the score %d", query, text, got, x.edits, want)
		}
	}
}

func TestNormalize(t *testing.T) {
	const bases = "ACGTACGTACGTACGTACGT"
	for text, want := range map[string]string{
		"acgu-ACGT ACGT..ACGT\r\nACGTry*": bases + "RY", bases + "E": "letter 21", bases[1:] + "NNNN": "it has 19", "": "it has 0",
	} {
		if got, err := Normalize([]byte(text)); err == nil && string(got) != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives %q and %v, want %q", text, got, err, want)
		}
	}
}
