//go:build !linux

package access

import "os"

func readACL(string) []byte           { return nil }
func writeACL(*os.File, []byte) error { return nil }
