// Package plugincmd works out what to run for a plugin, and checks it. It
// starts nothing.
package plugincmd

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Config has the fields of plugins.Config, which documents them and converts to it.
type Config struct {
	Command            []string
	Dir, SHA256        string
	Timeout, TimeLimit time.Duration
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
	if c.TimeLimit < 0 {
		return fmt.Errorf("time_limit is %v; give a positive duration", c.TimeLimit)
	}
	return nil
}

// Locate returns what to run for the named plugin, with the program's path
// made absolute and the checksum verified.
func (c Config) Locate(name string) ([]string, error) {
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
