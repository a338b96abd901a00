//go:build !linux

package meter

func forgetOwnPeak() {}

func watchFamily(int) (stop func() int64) { return func() int64 { return 0 } }
