package pipeline

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/plugins"
)

// maxThreads is far above any machine, and keeps buffers per thread finite.
const maxThreads = 4096

// A key is one thing that a configuration may set.
type key struct {
	// name is dotted, and has * for a name of the user's choice.
	name string
	// apply checks a setting of the key and stores it.
	apply func(*Plan, settings.Setting) error
}

// keys lists them all. Stages are chosen afterwards, by [choose].
func keys() []key {
	list := []key{
		{"threads", typed(setThreads)},
		{"memory", setMemory},
		{"output.path", typed(setOutput)},
		{"query.patterns", typed(setPatterns)},
		{"plugins.*.command", pluginKey(setCommand)},
		{"plugins.*.sha256", pluginKey(func(c *plugins.Config, _ settings.Setting, v string) error { c.SHA256 = v; return nil })},
		{"plugins.*.timeout", durationKey(func(c *plugins.Config, d time.Duration) { c.Timeout = d })},
		{"plugins.*.time_limit", durationKey(func(c *plugins.Config, d time.Duration) { c.TimeLimit = d })},
	}
	for _, option := range input.Options {
		list = append(list, key{"input." + option.Key, inputKey(option)})
	}
	for _, stage := range stageNames {
		list = append(list,
			key{stage + ".use", typed(func(*Plan, settings.Setting, string) error { return nil })},
			key{stage + ".options.*", func(*Plan, settings.Setting) error { return nil }})
	}
	return list
}

// applyKey finds a setting's key, one part at a time, and applies it.
func applyKey(p *Plan, known []key, s settings.Setting) error {
	var choices []string
	var deepest int
	for _, k := range known {
		parts := strings.Split(k.name, ".")
		depth := 0
		for depth < min(len(parts), len(s.Key)) && (parts[depth] == "*" || parts[depth] == s.Key[depth]) {
			depth++
		}
		switch {
		case depth == len(parts) && depth == len(s.Key):
			return k.apply(p, s)
		case depth == len(parts):
			return fmt.Errorf("%s takes a value, and has no keys", s.Key[:depth])
		case depth > deepest:
			deepest, choices = depth, nil
		}
		if depth == deepest {
			choices = append(choices, strings.Replace(parts[depth], "*", "NAME", 1))
		}
	}
	slices.Sort(choices)
	valid := strings.Join(slices.Compact(choices), ", ")
	switch {
	case deepest < len(s.Key):
		return fmt.Errorf("unknown key %q; the choices are %s", s.Key[deepest], valid)
	case s.Value != settings.Table{}:
		return fmt.Errorf("want a table, found a value; its keys are %s", valid)
	}
	return nil
}

// typed checks that a value has type T.
func typed[T any](set func(*Plan, settings.Setting, T) error) func(*Plan, settings.Setting) error {
	return func(p *Plan, s settings.Setting) error {
		value, err := settings.As[T](s)
		if err != nil {
			return err
		}
		return set(p, s, value)
	}
}

func inputKey(option input.Option) func(*Plan, settings.Setting) error {
	return func(p *Plan, s settings.Setting) error {
		value, err := s.Typed(option.Get(input.Config{}))
		if err != nil {
			return err
		}
		// Relative paths start from the file that gives them.
		switch option.Key {
		case "paths":
			p.Input.Dir = s.Dir
		case "git":
			value = s.Path(value.(string))
		}
		return option.Set((*input.Config)(&p.Input), value)
	}
}

func pluginKey[T any](set func(*plugins.Config, settings.Setting, T) error) func(*Plan, settings.Setting) error {
	return typed(func(p *Plan, s settings.Setting, v T) error {
		name := s.Key[1]
		config := p.plugins[name]
		if err := errors.Join(plugincmd.CheckName(name), set(&config, s, v)); err != nil {
			return err
		}
		p.plugins[name] = config
		return config.Validate()
	})
}

func durationKey(set func(*plugins.Config, time.Duration)) func(*Plan, settings.Setting) error {
	return pluginKey(func(c *plugins.Config, _ settings.Setting, text string) error {
		d, err := time.ParseDuration(text)
		if err != nil || d <= 0 {
			return fmt.Errorf(`want a positive time such as "30s" or "10m", found %q`, text)
		}
		set(c, d)
		return nil
	})
}

func setThreads(p *Plan, _ settings.Setting, threads int64) error {
	if threads < 0 || threads > maxThreads {
		return fmt.Errorf("want 1 to %d, or 0 for all cores; found %d", maxThreads, threads)
	}
	p.Threads = int(threads)
	return nil
}

func setMemory(p *Plan, s settings.Setting) (err error) {
	p.Memory, err = s.Size(minMemory)
	return err
}

func setOutput(p *Plan, s settings.Setting, path string) error {
	if path == "" || path == "-" {
		return fmt.Errorf("want the path of a file, found %q; an index cannot go to standard output", path)
	}
	p.Output = s.Path(path)
	return nil
}

func setPatterns(p *Plan, _ settings.Setting, patterns []string) error {
	if i := slices.Index(patterns, ""); i >= 0 {
		return fmt.Errorf("pattern %d is empty", i+1)
	}
	p.Patterns = patterns
	return nil
}

func setCommand(c *plugins.Config, s settings.Setting, command []string) error {
	if len(command) == 0 {
		return errors.New("the list is empty; want a program and its arguments")
	}
	c.Command, c.Dir = command, s.Dir
	return nil
}
