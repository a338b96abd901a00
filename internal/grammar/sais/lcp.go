package sais

import "context"

// CommonPrefixes returns, for each position of text, how many bytes its suffix
// shares with the one before it in sa. It takes linear time, as each length is
// at least that of the position before, less one (Kärkkäinen, Manzini and
// Puglisi, "Permuted Longest-Common-Prefix Array", 2009).
func CommonPrefixes[I Index](ctx context.Context, text []byte, sa []I) ([]I, error) {
	lengths := make([]I, len(text))
	before := I(len(text))
	for i, p := range sa {
		if i&pollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		lengths[p], before = before, p
	}
	common := 0
	for p, q := range lengths {
		if p&pollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for max(p, int(q))+common < len(text) && text[p+common] == text[int(q)+common] {
			common++
		}
		lengths[p], common = I(common), max(common-1, 0)
	}
	return lengths, nil
}
