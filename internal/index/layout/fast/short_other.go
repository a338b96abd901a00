//go:build !amd64 || purego

package fast

// shortReader is empty where there is no assembly.
type shortReader struct{}

func (shortReader) prepare(*rules) {}

func (shortReader) read([]byte, int, int64) bool { return false }
