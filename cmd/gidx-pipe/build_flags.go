package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/pipeline"
)

// configFlags turns a command line into a configuration: the file first, then
// --set and --vary, then the flags that stand for one key each, then the inputs.
type configFlags struct {
	file        string
	set, varied []string // as KEY=VALUE
	force       bool
}

// configKey is the annotation that gives the key that a flag stands for.
const configKey = "config-key"

func standsFor(cmd *cobra.Command, flag, key string) {
	_ = cmd.Flags().SetAnnotation(flag, configKey, []string{key}) // the flag exists
}

func outputFlag(cmd *cobra.Command, usage string) {
	cmd.Flags().StringP("output", "o", "", strings.Replace(usage, "index", "`INDEX`", 1))
	standsFor(cmd, "output", "output.path")
}

const forceHelp = "replace an index even if it holds files that exist nowhere else"

func (f *configFlags) addForce(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.force, "force", false, forceHelp)
}

const memoryHelp = "memory budget, a `SIZE` such as 2GiB (default: half of what the machine allows)"

func (f *configFlags) addStageFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.file, "config", "c", "", "configuration `FILE`, in TOML")
	_ = cmd.MarkFlagFilename("config", "toml") // the flag exists
	flags.StringArrayVar(&f.set, "set", nil, "set a configuration key, as `KEY=VALUE`; may be repeated")
	flags.Int("threads", 0, "compute on at most `N` threads (default: all cores)")
	standsFor(cmd, "threads", "threads")
	flags.String("memory", "", memoryHelp)
	standsFor(cmd, "memory", "memory")
}

// addInputFlags adds those for some keys of [input], or for all whose names are free.
func addInputFlags(cmd *cobra.Command, keys ...string) {
	flags := cmd.Flags()
	for _, option := range input.Options {
		name := strings.ReplaceAll(option.Key, "_", "-")
		if option.Help == "" || keys != nil && !slices.Contains(keys, option.Key) || flags.Lookup(name) != nil {
			continue
		}
		switch option.Get(input.Config{}).(type) {
		case bool:
			flags.Bool(name, false, option.Help)
		case []string:
			flags.StringArray(name, nil, option.Help)
		case string:
			if option.Choices != nil {
				choiceFlag(cmd, flags, new(string), name, option.Help, option.Choices...)
			} else {
				flags.String(name, "", option.Help)
			}
		}
		standsFor(cmd, name, "input."+option.Key)
	}
}

func (f *configFlags) config(cmd *cobra.Command, inputs []string) (config pipeline.Config, err error) {
	over, err := pipeline.ParseOverrides(f.set...)
	if err != nil {
		return config, usageError{err}
	}
	for _, assignment := range f.varied {
		key, value, _ := strings.Cut(assignment, "=")
		over = over.With(key, settings.Text(value), "--vary")
	}
	if f.file != "" {
		if config, err = pipeline.LoadConfig(f.file); err != nil {
			return config, err
		}
	}
	const place, none = "the command line", ""
	if cmd.Flags().Changed("git") {
		over = over.With("input.paths", []string{}, place).With("input.git_paths", inputs, place)
	} else if len(inputs) > 0 {
		over = over.With("input.paths", inputs, place).With("input.git", none, place).With("input.git_paths", []string{}, place)
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if key := flag.Annotations[configKey]; key != nil {
			over = over.With(key[0], flagValue(cmd.Flags(), flag), "--"+flag.Name)
		}
	})
	return config.Merge(over), nil
}

func flagValue(flags *pflag.FlagSet, flag *pflag.Flag) any {
	if list, ok := flag.Value.(pflag.SliceValue); ok {
		return list.GetSlice()
	}
	if number, err := flags.GetInt(flag.Name); err == nil {
		return number
	}
	if on, err := flags.GetBool(flag.Name); err == nil {
		return on
	}
	return flag.Value.String()
}
