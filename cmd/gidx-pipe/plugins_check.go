package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/plugins/conformance"
	"github.com/gidx-pipe/gidx/registry"
)

// checkTimeouts is the time limit of a checked plugin that has none, in units of
// --timeout. The suites' inputs are small, so only an endless loop reaches it.
const checkTimeouts = 5

func (a *app) pluginsCheckCommand(flags *pluginFlags) *cobra.Command {
	var options []string
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "check (NAME[/IMPL] | ./PROGRAM) [-- COMMAND...]",
		Short: "Run the conformance suites against a plugin",
		Long: `Tests every implementation of a plugin, or one, against the contract of its
stage. The plugin is found as in a build, unless its path or command is given.
An implementation that refuses its default options is reported as skipped;
--option gives it others. The exit status is 2 if a case fails or none is run.`,
		Example: `  gidx-pipe plugins check std
  gidx-pipe plugins check std/chunked-repair --option chunk=32
  gidx-pipe plugins check ./my-plugin
  gidx-pipe plugins check mine -- python3 lzw.py`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			tables, err := pluginTables(flags.config)
			if err != nil {
				return err
			}
			c := pluginCheck{app: a, json: flags.json}
			if err := c.choose(args, cmd.ArgsLenAtDash(), tables); err != nil {
				return err
			}
			config := tables[c.name]
			if timeout <= 0 || timeout > math.MaxInt64/checkTimeouts {
				return usagef("--timeout must be a positive time, such as 30s")
			} else if cmd.Flags().Changed("timeout") || config.Timeout == 0 {
				config.Timeout = timeout
			}
			config.TimeLimit = cmp.Or(config.TimeLimit, checkTimeouts*timeout)
			tables[c.name] = config
			if c.options, err = parsePluginOptions(options); err != nil {
				return err
			}
			c.host = plugins.NewHost(tables, a.log)
			return errors.Join(suggestPath(args, c.run(cmd.Context())), c.host.Close())
		},
	}
	cmd.Flags().StringArrayVar(&options, "option", nil, "give `KEY=VALUE` to each implementation that has that option")
	cmd.Flags().DurationVar(&timeout, "timeout", time.Minute, "the `TIME` that the plugin may give no sign of life; a call may take five times that")
	return cmd
}

// suggestPath adds to the failure of a check whose NAME is also that of a file.
func suggestPath(args []string, err error) error {
	if err == nil || len(args) > 1 || isPath(args[0]) {
		return err
	}
	if info, statErr := os.Stat(args[0]); statErr == nil && !info.IsDir() {
		return fmt.Errorf("%w\n%s was taken as the name of a plugin; to check the file, write ./%[2]s", err, args[0])
	}
	return err
}

// isPath tells a program's path from NAME/IMPL.
func isPath(target string) bool { return strings.HasPrefix(target, ".") || filepath.IsAbs(target) }

// parsePluginOptions leaves each value to be read as --set would read it.
func parsePluginOptions(options []string) (map[string]settings.Setting, error) {
	given := map[string]settings.Setting{}
	for _, option := range options {
		key, text, ok := strings.Cut(option, "=")
		if !ok {
			return nil, usagef("--option takes KEY=VALUE, not %q", option)
		}
		given[key] = settings.Setting{Value: settings.Text(text)}
	}
	return given, nil
}

type pluginCheck struct {
	*app
	json       bool
	host       *plugins.Host
	name, only string // the plugin, and the implementation if one was named
	options    map[string]settings.Setting
}

// choose reads the arguments, and adds to tables a command that they give.
func (c *pluginCheck) choose(args []string, dash int, tables map[string]plugins.Config) error {
	if dash != 1 && (dash != -1 || len(args) > 1) {
		return usagef("check takes one plugin, and after -- its command")
	}
	target, command := args[0], args[1:]
	if len(command) == 0 && isPath(target) {
		command = []string{target}
		if target = strings.TrimPrefix(filepath.Base(target), "gidx-plugin-"); plugincmd.CheckName(target) != nil {
			target = "program"
		}
	}
	c.name, c.only, _ = strings.Cut(target, "/")
	if len(command) > 0 {
		tables[c.name] = plugins.Config{Command: command}
	}
	return nil
}

// suites returns the chosen suites, of a new process if the last has ended.
func (c *pluginCheck) suites(ctx context.Context) ([]conformance.Suite, error) {
	served, err := c.host.Registry(ctx, c.name)
	if err != nil {
		return nil, err
	}
	var names []string
	values := registry.Values{}
	for _, listed := range implementations("", served) {
		names = append(names, listed.Use)
		for _, option := range listed.Options {
			if given, ok := c.options[option.Name]; ok && (c.only == "" || c.only == listed.Use) {
				values[option.Name] = given.Like(option.model)
			}
		}
	}
	if c.only != "" && !slices.Contains(names, c.only) {
		return nil, fmt.Errorf("plugin %s has no %q; the choices are %s", c.name, c.only, strings.Join(names, ", "))
	}
	for key := range c.options {
		if values[key] == nil {
			return nil, fmt.Errorf("nothing to be checked has the option %q; see: gidx-pipe plugins list %s", key, c.name)
		}
	}
	return slices.DeleteFunc(conformance.Suites(served, values), func(s conformance.Suite) bool { return c.only != "" && s.Name != c.only }), nil
}

func (c *pluginCheck) run(ctx context.Context) error {
	suites, err := c.suites(ctx)
	results := map[string]int{}
	for i := 0; err == nil && i < len(suites); i++ {
		result := c.runSuite(ctx, suites[i])
		if ctx.Err() != nil {
			return ctx.Err()
		}
		results[result.Result]++
		if err = c.print(result); err == nil && result.Result == "fail" {
			suites, err = c.suites(ctx)
		}
	}
	switch {
	case results["fail"] > 0 && (err == nil || errors.Is(err, errClosedPipe)):
		return fmt.Errorf("plugin %s: %d of %d implementations failed", c.name, results["fail"], len(suites))
	case err != nil:
		return err
	case results["ok"] == 0:
		return fmt.Errorf("plugin %s: nothing was checked; give the options that it needs with --option", c.name)
	}
	return nil
}

type suiteResult struct {
	Stage  string `json:"stage"`
	Use    string `json:"use"`
	Result string `json:"result"`
	Passed int    `json:"passed"`
	Case   string `json:"case,omitempty"`
	Error  string `json:"error,omitempty"`
}

// runSuite stops at the first failure, which may have ended the plugin.
func (c *pluginCheck) runSuite(ctx context.Context, suite conformance.Suite) suiteResult {
	result := suiteResult{Stage: suite.Stage, Use: c.name + "/" + suite.Name, Result: "ok"}
	if suite.Refused != nil {
		result.Result, result.Error = "skip", suite.Refused.Error()
	}
	for _, test := range suite.Cases {
		if err := c.host.Explain(result.Use, test.Run(ctx)); err != nil {
			result.Result, result.Case, result.Error = "fail", test.Name, err.Error()
			break
		}
		result.Passed++
	}
	return result
}

func (c *pluginCheck) print(result suiteResult) error {
	line := fmt.Sprintf("%-4s  %-10s  %s: ", result.Result, result.Stage, result.Use)
	switch {
	case c.json:
		line = compactJSON(result)
	case result.Result == "ok":
		line += fmt.Sprint(result.Passed, " cases")
	case result.Result == "skip":
		line += "it needs --option: " + result.Error
	default:
		line += result.Case + "\n      " + strings.ReplaceAll(result.Error, "\n", "\n      ")
	}
	_, err := fmt.Fprintln(c.stdout, safetext.Message(line))
	return err
}
