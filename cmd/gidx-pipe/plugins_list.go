package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
)

func (a *app) pluginsListCommand(flags *pluginFlags) *cobra.Command {
	return &cobra.Command{
		Use:   "list [NAME...]",
		Short: "Show the built-in stages and the plugins, with their options",
		Long: `Shows every implementation, with its options and their defaults. To ask a
plugin, it starts it: those that are named, or else all that are configured or
installed. A plugin that does not answer is an error.`,
		Example: "  gidx-pipe plugins list\n  gidx-pipe plugins list -c pipeline.toml --json",
		RunE: func(cmd *cobra.Command, names []string) error {
			tables, err := pluginTables(flags.config)
			if err != nil {
				return err
			}
			host := plugins.NewHost(tables, a.log)
			var all []implementation
			if len(names) == 0 {
				all, names = implementations("", registry.Builtin()), host.Names()
			}
			var failures []error
			for _, name := range names {
				if served, err := host.Registry(cmd.Context(), name); err != nil {
					failures = append(failures, err)
				} else {
					all = append(all, implementations(name+"/", served)...)
				}
			}
			return verdictFirst(errors.Join(append(failures, host.Close())...), printImplementations(a.stdout, all, flags.json))
		},
	}
}

// stageTables are the stages as a configuration names them, in running order.
var stageTables = []string{"builder", "preprocess", "order", "structures", "grid"}

type implementation struct {
	Stage   string         `json:"stage"`
	Use     string         `json:"use"`
	Doc     string         `json:"doc"`
	Options []listedOption `json:"options"`
}

type listedOption struct {
	Name    string `json:"name"`
	Type    string `json:"type"`
	Default any    `json:"default"`
	Doc     string `json:"doc"`

	model any // the default, of the option's own type
}

func implementations(prefix string, r *registry.Registry) []implementation {
	return slices.Concat(listSet("builder", prefix, r.Builders), listSet("preprocess", prefix, r.Preprocessors),
		listSet("order", prefix, r.Sorters), listSet("structures", prefix, r.Layouts), listSet("grid", prefix, r.Grids))
}

func listSet[T any](stage, prefix string, set registry.Set[T]) (all []implementation) {
	for _, name := range set.Names() {
		entry, _ := set.Lookup(name)
		listed := implementation{stage, prefix + name, entry.Doc, []listedOption{}}
		for _, option := range entry.Options {
			listed.Options = append(listed.Options, listOption(option))
		}
		all = append(all, listed)
	}
	return all
}

func listOption(option registry.Option) listedOption {
	listed := listedOption{option.Name, "string", option.Default, option.Doc, option.Default}
	switch value := option.Default.(type) {
	case bool:
		listed.Type = "boolean"
	case int64:
		listed.Type = "integer"
	case float64:
		listed.Type = "number"
		if math.IsInf(value, 0) || math.IsNaN(value) { // which JSON lacks
			listed.Default = fmt.Sprint(value)
		}
	case []string:
		listed.Type, listed.Default = "list", append([]string{}, value...)
	}
	if option.Path {
		listed.Type = "path"
	}
	return listed
}

func printImplementations(out io.Writer, all []implementation, asJSON bool) error {
	slices.SortStableFunc(all, func(x, y implementation) int {
		return slices.Index(stageTables, x.Stage) - slices.Index(stageTables, y.Stage)
	})
	width := 0
	for _, listed := range all {
		width = max(width, len(listed.Use))
	}
	var text strings.Builder
	for i, listed := range all {
		if asJSON {
			text.WriteString(compactJSON(listed) + "\n")
			continue
		}
		if i == 0 || all[i-1].Stage != listed.Stage {
			fmt.Fprintf(&text, "[%s]\n", listed.Stage)
		}
		fmt.Fprintf(&text, "  %-*s  %s\n", width, listed.Use, listed.Doc)
		for _, option := range listed.Options {
			fmt.Fprintf(&text, "  %-*s    %s = %s  # %s\n", width, "", option.Name, compactJSON(option.Default), option.Doc)
		}
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// compactJSON encodes a value that JSON can hold, so that no character of it can
// drive a terminal.
func compactJSON(value any) string {
	data, _ := json.Marshal(value)
	return string(safetext.EscapeJSON(data))
}
