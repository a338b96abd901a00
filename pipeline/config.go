package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/config/settings"
)

// A Config is a set of the keys that docs/configuration.md lists, each with
// its value and the place where it was given. Its methods return new values,
// so one Config can be the base of many. The zero value means the defaults.
//
// Keys and values are checked by [Config.Resolve]. As JSON, a Config means the same
// in another process of the same version, whatever its working directory. That is
// no format for storage.
type Config []settings.Setting

// LoadConfig reads a TOML file. Paths in it are relative to its directory.
func LoadConfig(path string) (Config, error) {
	return settings.Load(path)
}

// ParseConfig reads TOML as if it were the file at path, which need not exist.
func ParseConfig(path string, data []byte) (Config, error) {
	return settings.Parse(data, path)
}

// ParseOverrides reads arguments of the form KEY=VALUE, as --set takes them.
// Of two with one key the later counts.
func ParseOverrides(arguments ...string) (Config, error) {
	var c Config
	for _, argument := range arguments {
		setting, err := settings.ParseAssignment(argument)
		if err != nil {
			return nil, err
		}
		c = c.with(setting)
	}
	return c, nil
}

// With returns c with one dotted key set to a bool, an int, an int64, a
// float64, a string or a []string. Errors about it will begin with place, which
// may be empty.
func (c Config) With(key string, value any, place string) Config {
	parts, err := settings.ParseKey(key)
	if err != nil {
		parts = strings.Split(key, ".") // which Resolve reports as unknown
	}
	return c.with(settings.Setting{Key: parts, Value: settings.Plain(value), Place: place})
}

func (c Config) with(setting settings.Setting) Config {
	c = c.without(func(s settings.Setting) bool { return slices.Equal(s.Key, setting.Key) })
	return append(c, setting)
}

func (c Config) without(unwanted func(settings.Setting) bool) Config {
	return slices.DeleteFunc(slices.Clone(c), unwanted)
}

func (c Config) find(key ...string) (settings.Setting, bool) {
	for _, s := range c {
		if slices.Equal([]string(s.Key), key) {
			return s, true
		}
	}
	return settings.Setting{Key: key}, false
}

// Merge returns c with the keys of over on top. A list replaces a list. Where
// over chooses another implementation for a stage, the options that c gave the
// old one are dropped.
func (c Config) Merge(over Config) Config {
	for _, stage := range stageNames {
		if _, chosen := over.find(stage, "use"); chosen && over.use(stage) != c.use(stage) {
			c = c.without(func(s settings.Setting) bool { return s.Under(stage, "options") })
		}
	}
	for _, setting := range over {
		c = c.with(setting)
	}
	return c
}

// use returns the name of the implementation that c chooses for a stage.
func (c Config) use(stage string) string {
	name := defaultUse[stage]
	if setting, ok := c.find(stage, "use"); ok {
		name = fmt.Sprint(setting.Like(""))
	} else if stage == stageGrid {
		return defaultGrid(c.use(stageStructures))
	}
	if name == autoLayout && slices.ContainsFunc(c, func(s settings.Setting) bool { return s.Under(stageOrder) || s.Under(stageGrid) }) {
		return "fast"
	}
	return name
}
