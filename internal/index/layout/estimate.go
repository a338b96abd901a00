package layout

import "math"

// Bound returns the bytes that the paper's Theorem 1 allows an index of n symbols, a grammar
// of size N and a text of u bytes: 2N lg n + N lg u + n lg n bits.
func Bound(symbols, size, textBytes int64) int64 {
	lg := func(x int64) float64 { return math.Log2(float64(max(x, 1))) }
	return int64(math.Ceil((float64(2*size+symbols)*lg(symbols) + float64(size)*lg(textBytes)) / 8))
}

// A SizeModel gives the size of a segment in a built-in layout, with its default grid.
type SizeModel struct {
	Layout     string
	timesBound float64
	fixed      float64 // the bytes that even the smallest grammar takes
	// Tables is the share of their size that the tables of documents keep.
	Tables float64
}

// SizeModels were fitted to genomes, logs, prose and random bytes, on which they err by up
// to a fifth. That of fast is the first.
var SizeModels = []SizeModel{{"fast", 2.4, 3000, 1}, {"compact", 1.16, 8500, 1}, {"archive", 0.19, 100, 0.42}}

// Bytes estimates the size without the tables of documents.
func (m SizeModel) Bytes(symbols, size, textBytes int64) float64 {
	return m.fixed + m.timesBound*float64(Bound(symbols, size, textBytes))
}
