package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"runtime"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/server"
	"github.com/gidx-pipe/gidx/internal/system/capacity"
	"github.com/gidx-pipe/gidx/stages/query"
)

type serveFlags struct {
	indexFlags
	listen, tokenFile, memory string
	noToken                   bool
	hosts                     []string
	limits                    server.Limits
}

func (a *app) serveCommand() *cobra.Command {
	f := serveFlags{limits: server.DefaultLimits()}
	cmd := &cobra.Command{
		Use:   "serve INDEX...",
		Short: "Serve a search page and an HTTP API",
		Long: `Serve a search page for the indexes, and an API that /api/v1/openapi.yaml
describes. Print the page's address, and run until SIGTERM or Ctrl-C.

A folder or an s3:// prefix is served as one collection. The server only reads,
and follows an index that is added, replaced or removed. It listens on loopback.
Any other address needs --token-file, or else --no-token.`,
		Example: `  gidx-pipe serve genomes.gidx logs.gidx
  gidx-pipe serve genomes.gidx --listen :8080 --token-file token.txt
  curl 'localhost:8080/api/v1/indexes/genomes/count?pattern=ACGTTGCA'`,
		Args: indexArgs("", 0, -1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.serve(cmd.Context(), args, &f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8080", "listen on `ADDRESS`, as HOST:PORT; port 0 picks a free one")
	flags.StringVar(&f.tokenFile, "token-file", "", "admit only those who give the token in `FILE`")
	flags.BoolVar(&f.noToken, "no-token", false, "let everyone who can reach the address read the indexes")
	cmd.MarkFlagsMutuallyExclusive("token-file", "no-token")
	flags.StringArrayVar(&f.hosts, "allow-host", nil, "also answer to the host `NAME`; repeatable")
	flags.Var(natural(&f.limits.Requests), "max-requests", "refuse more than N requests at once")
	flags.Var(natural(&f.limits.Slow), "max-slow", "of which N may be downloads, or take over half a second")
	flags.Var(natural(&f.limits.DownloadRows), "max-rows", "refuse a download of more than N rows")
	flags.StringVar(&f.memory, "max-memory", "", "stop slow searches while the heap is over `SIZE` (default half the machine's memory)")
	flags.DurationVar(&f.limits.Timeout, "timeout", f.limits.Timeout, "stop a search after this `TIME`")
	flags.DurationVar(&f.limits.DownloadTimeout, "download-timeout", f.limits.DownloadTimeout, "stop a download after this `TIME`")
	flags.Var(natural(&f.threads), "threads", "use at most N threads for one search (default half the cores)")
	f.addKeepGoing(cmd)
	addCacheFlag(cmd)
	f.addConfig(cmd, "c")
	return cmd
}

func (a *app) serve(ctx context.Context, paths []string, f *serveFlags) error {
	if l := f.limits; l.Requests == 0 || l.Slow == 0 || l.DownloadRows == 0 || l.Timeout <= 0 || l.DownloadTimeout <= 0 {
		return usagef("--max-requests, --max-slow, --max-rows and the timeouts must be more than 0")
	}
	if f.memory != "" {
		size, err := humanize.ParseBytes(f.memory)
		if f.limits.Memory = int64(size); err != nil || f.limits.Memory <= 0 {
			return usagef("--max-memory: want a size such as 8GB, found %q", f.memory)
		}
	}
	address, err := net.ResolveTCPAddr("tcp", f.listen)
	if err != nil {
		return usagef("--listen: %v; give HOST:PORT, such as 127.0.0.1:8080", err)
	}
	access, err := f.access(address)
	if err != nil {
		return err
	}
	f.tuneRuntime()

	// The plugins must outlive the requests that finish after ctx has ended.
	return a.withPlugins(context.WithoutCancel(ctx), &f.indexFlags, func(grids query.Option) error {
		s, err := server.New(context.WithoutCancel(ctx), server.Options{
			Paths: paths, Open: []query.Option{grids, query.WithThreads(f.numThreads())}, KeepGoing: f.keepGoing,
			Access: access, Limits: f.limits, Log: a.log,
		})
		if err != nil {
			return err
		}
		defer s.Close()
		listener, err := net.ListenTCP("tcp", address)
		if err != nil {
			return fmt.Errorf("%w; --listen chooses another address", err)
		}
		defer func() { _ = listener.Close() }() // Serve has mostly done so
		if _, err := fmt.Fprintln(a.stdout, pageAddress(listener.Addr().(*net.TCPAddr))); err != nil {
			return err
		}
		a.log.Info("serving; Ctrl-C stops", "indexes", len(paths), "address", listener.Addr())
		return s.Serve(ctx, listener)
	})
}

// steadyMemory holds the requests of a busy server several times over.
const steadyMemory = 128 << 20

// tuneRuntime chooses the threads, and when garbage is collected.
func (f *serveFlags) tuneRuntime() {
	cores := runtime.GOMAXPROCS(0)
	if f.threads == 0 {
		f.threads = max(cores/2, 1)
	}
	// Go notices a new request late while all its processors are busy. With more of
	// them than the slow searches can fill, the system shares the cores out, and it
	// runs a thread that has just woken first.
	runtime.GOMAXPROCS(min(cores+f.limits.Slow*f.numThreads(), 8*cores))

	if os.Getenv("GOGC") == "" {
		capacity.HoldSteady(steadyMemory)
	}
}

// access returns who may use a server that listens on an address.
func (f *serveFlags) access(address *net.TCPAddr) (access server.Access, err error) {
	for _, host := range f.hosts {
		if strings.Contains(host, "/") || host == "" {
			return access, usagef("--allow-host takes a name such as search.example.org, not %q", host)
		}
		access.Hosts = append(access.Hosts, (&url.URL{Host: host}).Hostname())
	}
	if host, _, _ := net.SplitHostPort(f.listen); host != "" {
		access.Hosts = append(access.Hosts, host)
	}
	if !address.IP.IsLoopback() {
		if f.tokenFile == "" && !f.noToken {
			return access, usagef("others can reach %s: give --token-file, or --no-token to let them all read the indexes", f.listen)
		}
		access.AnyAddress = true
		if name, err := os.Hostname(); err == nil {
			access.Hosts = append(access.Hosts, name)
		}
	}
	if f.tokenFile != "" {
		access.Token, err = readToken(f.tokenFile)
	}
	return access, err
}

func readToken(path string) (string, error) {
	const shortest, longest = 16, 1024
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }() // it was only read
	text, err := io.ReadAll(io.LimitReader(file, 2*longest))
	if err != nil {
		return "", err
	}
	token := strings.TrimSpace(string(text))
	if len(token) < shortest || len(token) > longest || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("%s: a token is one word of %d to %d ASCII characters; `openssl rand -hex 16` makes one", path, shortest, longest)
	}
	return token, nil
}

// pageAddress returns where a browser on this machine finds the page.
func pageAddress(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d/", address.Port)
	}
	return "http://" + address.String() + "/"
}
