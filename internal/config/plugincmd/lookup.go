package plugincmd

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

// Prefix starts the name of a plugin's executable.
const Prefix = "gidx-plugin-"

const pathVariable = "GIDX_PLUGIN_PATH"

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]*$`)

// CheckName accepts the name of a plugin, an implementation or an option. Such
// a name is never a path, and is safe to print.
func CheckName(name string) error {
	if len(name) > 64 || !validName.MatchString(name) {
		return fmt.Errorf(`%.80q is not a valid name: use 1 to 64 letters, digits, "-", "_" and ".", starting with a letter or digit`, name)
	}
	return nil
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

// Suffix returns what ends the name of an executable.
func Suffix() string {
	if runtime.GOOS == "windows" {
		return ".exe"
	}
	return ""
}

// find returns the executable of a plugin that has no command.
func find(name string) (string, error) {
	dirs, ignored := searchPath()
	file := Prefix + name + Suffix()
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

// Installed returns the name of every plugin that find would find.
func Installed() (names []string) {
	dirs, _ := searchPath()
	for _, dir := range dirs {
		entries, _ := os.ReadDir(dir) // as in PATH, a directory need not exist
		for _, entry := range entries {
			name, starts := strings.CutPrefix(entry.Name(), Prefix)
			name, ends := strings.CutSuffix(name, Suffix())
			if starts && ends && !entry.IsDir() {
				names = append(names, name)
			}
		}
	}
	return names
}
