//go:build !amd64 || purego

package fast

func (f *filter) probe(w int, starts, ends []uint64) uint64 { return f.probePortable(w, starts, ends) }
