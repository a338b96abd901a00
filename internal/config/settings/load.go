package settings

import (
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"
)

// maxBytes keeps a collection that is given as the configuration by mistake
// from being read into memory.
const maxBytes = 16 << 20

// Load parses a TOML file. Paths in it are relative to its directory.
func Load(path string) ([]Setting, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("reading the configuration: %w", err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("reading the configuration: %w", err)
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: over %s, which is too large for a configuration; want a TOML file", path, humanize.IBytes(maxBytes))
	}
	return Parse(data, path)
}
