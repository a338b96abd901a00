package plugins

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
)

const (
	prefix       = "gidx-plugin-"
	pathVariable = "GIDX_PLUGIN_PATH"

	defaultTimeout      = 10 * time.Minute
	defaultStartTimeout = 30 * time.Second
)

// Config says how to run one plugin. It is a [plugins.NAME] table.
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
}

// Validate says what is wrong with c, without looking at any file.
func (c Config) Validate() error {
	if len(c.Command) > 0 && c.Command[0] == "" {
		return errors.New("command starts with an empty string; give the program and then its arguments")
	}
	if sum, err := hex.DecodeString(c.SHA256); err != nil || len(sum) != 0 && len(sum) != sha256.Size {
		return fmt.Errorf("sha256 is %q; give 64 hexadecimal digits", c.SHA256)
	}
	if c.Timeout < 0 {
		return fmt.Errorf("timeout is %v; give a positive duration", c.Timeout)
	}
	return nil
}

// CheckName says what is wrong with the name of a plugin. A valid one has 1 to
// 64 ASCII letters, digits, '-', '_' and '.', and starts with a letter or
// digit, so it is never a path.
func CheckName(name string) error { return transfer.CheckName(name) }

// command returns what to run for the named plugin, with the program's path
// made absolute and the checksum verified.
func (c Config) command(name string) ([]string, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	program, err := c.program(name)
	if err != nil {
		return nil, err
	}
	arguments := c.Command[min(1, len(c.Command)):]
	return append([]string{program}, arguments...), c.verify(program, arguments)
}

func (c Config) program(name string) (string, error) {
	if len(c.Command) == 0 {
		return find(name)
	}
	program, err := c.Command[0], error(nil)
	if filepath.Base(program) != program {
		if program, err = filepath.Abs(c.resolve(program)); err != nil {
			return "", err
		}
	}
	if program, err = exec.LookPath(program); err != nil {
		return "", fmt.Errorf("its command cannot be run: %w", err)
	}
	return filepath.Abs(program)
}

// resolve returns the file that the plugin means by path. It does not clean the
// path, which would change what ".." means after a symbolic link.
func (c Config) resolve(path string) string {
	if filepath.IsAbs(path) || c.Dir == "" {
		return path
	}
	return c.Dir + string(filepath.Separator) + path
}

func (c Config) verify(program string, arguments []string) error {
	if c.SHA256 == "" {
		return nil
	}
	path, role := program, "its program"
	if i := slices.IndexFunc(arguments, func(argument string) bool { return isFile(c.resolve(argument)) }); i >= 0 {
		path, role = c.resolve(arguments[i]), "the first file among its arguments"
	}
	sum, err := checksum(path)
	if err != nil {
		return fmt.Errorf("its sha256 cannot be checked: %w", err)
	}
	if !strings.EqualFold(sum, c.SHA256) {
		return fmt.Errorf("it was not run: %s, %s, has sha256 %s, and the configuration demands %s", role, path, sum, c.SHA256)
	}
	return nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// searchPath returns the directories in which plugins are looked up, and the
// entries of the variable that are ignored because they are relative.
func searchPath() (dirs, ignored []string) {
	for _, dir := range filepath.SplitList(os.Getenv(pathVariable)) {
		if filepath.IsAbs(dir) {
			dirs = append(dirs, dir)
		} else if dir != "" {
			ignored = append(ignored, dir)
		}
	}
	if self, err := os.Executable(); err == nil {
		if target, err := filepath.EvalSymlinks(self); err == nil {
			self = target
		}
		dirs = append(dirs, filepath.Dir(self))
	}
	return dirs, ignored
}

// suffix returns what ends the name of an executable.
func suffix() string {
	if runtime.GOOS == "windows" {
		return ".exe"
	}
	return ""
}

// find returns the executable of a plugin that has no command.
func find(name string) (string, error) {
	dirs, ignored := searchPath()
	file := prefix + name + suffix()
	for _, dir := range dirs {
		if path := filepath.Join(dir, file); isFile(path) {
			return path, nil
		}
	}
	err := fmt.Errorf("it is missing: there is no %s in %s; put it there, name its directory in %s, or give its command in [plugins.%s]",
		file, strings.Join(dirs, " or "), pathVariable, name)
	if len(ignored) > 0 {
		err = fmt.Errorf("%w (relative entries of %s are ignored: %q)", err, pathVariable, ignored)
	}
	return "", err
}

// installed returns the name of every plugin that find would find.
func installed() (names []string) {
	dirs, _ := searchPath()
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir) // as in PATH, a directory need not exist
		for _, entry := range entries {
			name, starts := strings.CutPrefix(entry.Name(), prefix)
			name, ends := strings.CutSuffix(name, suffix())
			if starts && ends && !entry.IsDir() {
				names = append(names, name)
			}
		}
	}
	return names
}
