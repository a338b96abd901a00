package main

import "github.com/spf13/cobra"

func (a *app) pluginCommands() []*cobra.Command {
	return nil
}
