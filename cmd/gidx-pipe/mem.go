package main

import (
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/pipeline"
)

func (a *app) memCommand() *cobra.Command {
	var flags searchFlags
	var options request.MemOptions
	cmd := &cobra.Command{
		Use:   "mem INDEX (QUERY... | -f FILE) --min-length L",
		Short: "Print the maximal exact matches of reads or contigs",
		Long: `Print a row for each stretch of a query that occurs in the index, has L letters or
more, and lies within no longer stretch that occurs: the query's id, start, end and
the number of occurrences. Positions count from 0 and the end is excluded. With
--positions, further columns give occurrences as document:strand:start.

` + idHelp,
		Example: `  gidx-pipe mem bacteria.gidx -f reads.fq.gz --min-length 31
  gidx-pipe mem genomes.gidx -f contigs.fa -l 100 --positions 3`,
		Args:              indexArgs("QUERY", 0, -1),
		ValidArgsFunction: completeIndex,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.search(cmd, args, &flags, request.Request{Kind: request.Mem, Mem: options})
		},
	}
	cmd.Flags().VarP(natural(&options.MinLength), "min-length", "l", "print only matches of N letters or more")
	cmd.Flags().Var(natural(&options.Positions), "positions", "add up to N occurrences of each match")
	flags.addStrands(cmd)
	cmd.Flags().BoolVar(&flags.json, "json", false, "print JSON Lines")
	flags.addFile(cmd)
	flags.addGlob(cmd)
	flags.addKeepGoing(cmd)
	flags.addThreads(cmd)
	flags.addConfig(cmd, "c")
	return cmd
}

// longWork is the time after which work shows its progress.
const longWork = time.Second

// showLongWork shows how many bytes of a named input are done, until the function
// that it returns is called. It shows nothing of work that ends soon, or whose
// results go to the terminal, where they are the progress.
func (a *app) showLongWork(name string, done, total *atomic.Int64) (stop func()) {
	if a.terminal {
		return func() {}
	}
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		select {
		case <-stopping:
			return
		case <-time.After(longWork):
		}
		p, step := a.newProgress(), pipeline.Step{Stage: "input", Name: name}
		defer p.close()
		p.observe(pipeline.Event{Kind: pipeline.Started, Step: step})
		for {
			select {
			case <-stopping:
				return
			case <-time.After(longWork / 5):
				p.observe(pipeline.Event{Kind: pipeline.Progressed, Step: step, Done: done.Load(), Total: total.Load()})
			}
		}
	}()
	return func() {
		close(stopping)
		<-stopped
	}
}
