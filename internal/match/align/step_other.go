//go:build !amd64 || purego

package align

func (s *step) do() (first, last int, better bool) { return s.plain() }
