package integration

import (
	"bytes"
	"io"
	"math/rand/v2"
	"strings"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// endless reads head, and then unit for ever.
func endless(head, unit string) io.Reader {
	return io.MultiReader(strings.NewReader(head), oracle.Cycle(bytes.Repeat([]byte(unit), 1+1<<16/len(unit))))
}

// repeated reads unit over and over, for length bytes.
func repeated(unit string, length int64) io.Reader { return io.LimitReader(endless("", unit), length) }

// noise reads the same random bytes each time.
func noise(length int64) io.Reader { return io.LimitReader(rand.NewChaCha8([32]byte{}), length) }
