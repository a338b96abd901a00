package plugins

import (
	"time"

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
)

const (
	defaultTimeout      = 10 * time.Minute
	defaultStartTimeout = 30 * time.Second
)

// Config says how to run one plugin. It is a configuration's table
// plugins.NAME. A name has 1 to 64 ASCII letters, digits, '-', '_' and '.', and
// starts with a letter or digit, so it is never a path.
type Config struct {
	// Command is the program and its arguments. A program that is a bare name
	// is looked up in PATH. With no Command the program is gidx-plugin-NAME, in
	// a directory of GIDX_PLUGIN_PATH or else beside the running program.
	Command []string
	// Dir is where Command runs, and what its relative paths start from. Empty
	// means the current directory.
	Dir string
	// SHA256, unless empty, is the checksum in hexadecimal that the plugin must
	// have. It is that of the first argument that names a file, which is the
	// script if the program is an interpreter, or else that of the program.
	SHA256 string
	// Timeout is how long the plugin may take to start, and how long a call may
	// go on without data or progress. Zero means 30 seconds and 10 minutes.
	Timeout time.Duration
	// TimeLimit, unless zero, is the longest that one call may take, whatever
	// signs of life it gives. A builder's call includes reading its input.
	TimeLimit time.Duration
}

// Validate says what is wrong with c, without looking at any file.
func (c Config) Validate() error { return plugincmd.Config(c).Validate() }
