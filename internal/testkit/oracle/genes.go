package oracle

import "math/rand/v2"

// Bases returns random ones.
func Bases(rng *rand.Rand, length int) []byte {
	text := make([]byte, length)
	for i := range text {
		text[i] = "ACGT"[rng.IntN(4)]
	}
	return text
}

// Mutate returns a copy of a text in which a share of the bases is drawn anew. One change in ten
// is instead an insertion or a deletion of up to four.
func Mutate(rng *rand.Rand, text []byte, share float64) (changed []byte) {
	for i := 0; i < len(text); i++ {
		switch draw := rng.Float64() / share; {
		case draw < 0.05:
			i += rng.IntN(4)
		case draw < 0.1:
			changed = append(append(changed, Bases(rng, 1+rng.IntN(4))...), text[i])
		case draw < 1:
			changed = append(changed, Bases(rng, 1)...)
		default:
			changed = append(changed, text[i])
		}
	}
	return changed
}

// BestScore returns that of the best alignment by Gotoh's recurrences, with the scores of blastn.
// Unless it is local, it starts with both texts.
func BestScore(a, b []byte, local bool) (best int) {
	const none, open, extend = -1 << 30, 5, 2
	above, gapAbove := make([]int, len(b)+1), make([]int, len(b)+1)
	for i := range len(a) + 1 {
		row, gap := make([]int, len(b)+1), none
		for j := range row {
			if row[j] = none; local || i+j == 0 {
				row[j] = 0
			}
			if gapAbove[j] = max(gapAbove[j], above[j]-open) - extend; i == 0 {
				gapAbove[j] = none
			}
			if j > 0 {
				gap = max(gap, row[j-1]-open) - extend
			}
			if i > 0 && j > 0 && a[i-1] == b[j-1] {
				row[j] = max(row[j], above[j-1]+2)
			} else if i > 0 && j > 0 {
				row[j] = max(row[j], above[j-1]-3)
			}
			row[j] = max(row[j], gap, gapAbove[j])
			best = max(best, row[j])
		}
		above = row
	}
	return best
}
