package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

// A runningServer is a process of gidx-pipe serve, on loopback.
type runningServer struct {
	pid        int
	host, path string // the latter of its index, with a final slash
	idle       chan connection
}

// A connection is kept alive between requests. The clients share the cores with the
// server, and Go's http.Client would take more of them than the server does.
type connection struct {
	net.Conn
	reader *bufio.Reader
}

func withServer(ctx context.Context, binary, index string, body func(*runningServer) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	cmd := exec.CommandContext(ctx, binary, "serve", "--quiet", "--listen", "127.0.0.1:0", "--", index)
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return err
	}
	defer func() { stop(); _ = cmd.Wait() }() // it has been killed
	address, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		return fmt.Errorf("serve printed no address: %w", err)
	}
	s := &runningServer{
		pid: cmd.Process.Pid, host: strings.Trim(strings.TrimPrefix(address, "http:"), "/\n"),
		path: "/api/v1/indexes/" + strings.TrimSuffix(filepath.Base(index), filepath.Ext(index)) + "/",
		idle: make(chan connection, countClients),
	}
	err = body(s)
	for len(s.idle) > 0 {
		_ = (<-s.idle).Close() // nothing is under way on it
	}
	return err
}

var errBusy = errors.New("the server is at one of its limits")

// unlessBusy is for requests that the server may refuse by its limits.
func unlessBusy(err error) error {
	if errors.Is(err, errBusy) {
		return nil
	}
	return err
}

func (s *runningServer) connect() (connection, error) {
	select {
	case c := <-s.idle:
		return c, nil
	default:
		c, err := net.Dial("tcp", s.host)
		return connection{c, bufio.NewReader(c)}, err
	}
}

// exchange closes its connection if ctx ends before the answer has been read.
func (s *runningServer) exchange(ctx context.Context, request string) (response *http.Response, body []byte, _ error) {
	c, err := s.connect()
	if err != nil {
		return nil, nil, err
	}
	stop := context.AfterFunc(ctx, func() { _ = c.Close() }) // which fails the reading
	if _, err = fmt.Fprintf(c, "GET %s%s HTTP/1.1\r\nHost: %s\r\n\r\n", s.path, request, s.host); err == nil {
		response, err = http.ReadResponse(c.reader, nil)
	}
	if err == nil {
		body, err = io.ReadAll(response.Body)
	}
	if stop() && err == nil {
		s.idle <- c
	} else {
		_ = c.Close() // it is broken
	}
	return response, body, err
}

func (s *runningServer) get(ctx context.Context, request string) (string, error) {
	response, body, err := s.exchange(ctx, request)
	if err != nil {
		return "", err
	}
	switch response.StatusCode {
	case http.StatusOK:
		return string(body), nil
	case http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return "", errBusy
	}
	return "", fmt.Errorf("%s: %s: %s", request, response.Status, body)
}

func (s *runningServer) count(ctx context.Context, pattern []byte) (int64, error) {
	body, err := s.get(ctx, "count"+withPattern(pattern))
	if err != nil {
		return 0, err
	}
	var page struct{ Rows [1]struct{ Count int64 } }
	err = json.Unmarshal([]byte(body), &page)
	return page.Rows[0].Count, err
}

func (s *runningServer) wantCount(ctx context.Context, pattern []byte, want int64) error {
	got, err := s.count(ctx, pattern)
	if err == nil && got != want {
		err = fmt.Errorf("the server counts %q %d times, not %d", pattern, got, want)
	}
	return err
}

// memory returns the resident bytes of the process that are no file's.
func (s *runningServer) memory() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.pid))
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	var kibibytes float64
	_, parsing := fmt.Sscan(rest, &kibibytes)
	return kibibytes * 1024, cmp.Or(err, parsing)
}

// maxClientRequests ends a client's loop even before its time is up.
const maxClientRequests = 2_000_000

// generateLoad has each of some clients make one request after another, for some time.
// It returns how long each request took.
func generateLoad(ctx context.Context, clients int, duration time.Duration, request func(*rand.Rand) error) ([]time.Duration, error) {
	times := make([][]time.Duration, clients)
	group, ctx := errgroup.WithContext(ctx)
	end := time.Now().Add(duration)
	for client := range clients {
		group.Go(func() error {
			rng := rand.New(rand.NewPCG(uint64(client), 0))
			for began := time.Now(); began.Before(end) && len(times[client]) < maxClientRequests; began = time.Now() {
				if err := cmp.Or(ctx.Err(), request(rng)); err != nil {
					return err
				}
				times[client] = append(times[client], time.Since(began))
			}
			return nil
		})
	}
	err := group.Wait()
	return slices.Concat(times...), err
}

// together runs two functions at once, and waits for both.
func together(first, second func() error) error {
	var group errgroup.Group
	group.Go(first)
	group.Go(second)
	return group.Wait()
}

// percentile returns, in ms, the time that so many in a hundred did not exceed.
func percentile(times []time.Duration, percent int) float64 {
	slices.Sort(times)
	return micros(times[(len(times)*percent+99)/100-1]) / 1e3
}
