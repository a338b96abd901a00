package main

import (
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/plugins"
)

func (a *app) pluginCommands() []*cobra.Command {
	var flags pluginFlags
	cmd := &cobra.Command{
		Use:   "plugins",
		Short: "List and test the implementations of each stage",
		Long: `A plugin is a program that serves builders, preprocessors, sorters or grids. A
configuration names one of them as NAME/IMPL. The program is the command of the
table [plugins.NAME], or else gidx-plugin-NAME in a directory of
GIDX_PLUGIN_PATH or beside gidx-pipe.`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usagef("plugins needs a command: list or check") },
	}
	cmd.PersistentFlags().StringVarP(&flags.config, "config", "c", "", "take [plugins] tables from this `FILE`")
	cmd.PersistentFlags().BoolVar(&flags.json, "json", false, "print JSON Lines")
	cmd.AddCommand(a.pluginsListCommand(&flags), a.pluginsCheckCommand(&flags))
	return []*cobra.Command{cmd}
}

type pluginFlags struct {
	config string
	json   bool
}

// pluginTables returns the [plugins.NAME] tables of a file, if one is named.
func pluginTables(path string) (map[string]plugins.Config, error) {
	if path == "" {
		return map[string]plugins.Config{}, nil
	}
	config, err := pipeline.LoadConfig(path)
	if err != nil {
		return nil, err
	}
	return config.Plugins()
}
