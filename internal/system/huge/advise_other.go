//go:build !linux

package huge

func advise(_, _ uintptr) {}

func canSpare(int) bool { return false }
