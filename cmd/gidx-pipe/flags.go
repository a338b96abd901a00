package main

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A choice is a flag that takes one of a few words.
type choice struct {
	value   *string
	choices []string
}

// choiceFlag adds to flags, which are cmd's, one that takes any of choices and
// completes to them. The first is the default.
func choiceFlag(cmd *cobra.Command, flags *pflag.FlagSet, value *string, name, usage string, choices ...string) {
	*value = choices[0]
	flags.Var(choice{value, choices}, name, usage+": "+strings.Join(choices, ", "))
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "WORD" }

func (c choice) Set(s string) error {
	if s = strings.ToLower(s); !slices.Contains(c.choices, s) {
		return errors.New("the choices are " + strings.Join(c.choices, ", "))
	}
	*c.value = s
	return nil
}

// A naturalFlag takes a decimal number that is not negative. A negative default
// can then stand for a flag that was not given.
type naturalFlag[T int | int64] struct{ value *T }

func natural[T int | int64](value *T) pflag.Value { return naturalFlag[T]{value} }

func (n naturalFlag[T]) String() string { return strconv.FormatInt(int64(max(*n.value, 0)), 10) }
func (n naturalFlag[T]) Type() string   { return "N" }

func (n naturalFlag[T]) Set(s string) error {
	value, err := strconv.ParseInt(s, 10, 64)
	if err != nil || value < 0 || int64(T(value)) != value {
		return errors.New("want a whole number, 0 or more")
	}
	*n.value = T(value)
	return nil
}

// A singleFlag names something to read. Letting a second value replace the
// first, or taking an unset shell variable for no flag, would drop it unnoticed.
type singleFlag struct{ pflag.Value }

func (f singleFlag) Set(s string) error {
	if s == "" {
		return errors.New("it cannot be empty")
	} else if f.String() != "" {
		return errors.New("it can be given only once")
	}
	return f.Value.Set(s)
}

// guardSingleFlags makes singleFlags of those of cmd and the commands below it.
func guardSingleFlags(cmd *cobra.Command) {
	for _, name := range []string{"bed", "cache", "config", "doc", "file", "git", "nats", "to", "token-file"} {
		if flag := cmp.Or(cmd.Flags().Lookup(name), cmd.PersistentFlags().Lookup(name)); flag != nil && flag.Value.Type() == "string" {
			flag.Value = singleFlag{flag.Value}
		}
	}
	for _, below := range cmd.Commands() {
		guardSingleFlags(below)
	}
}

// oneArg wants one argument, which what describes.
func oneArg(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return usagef("name one %s", what)
		}
		return nil
	}
}
