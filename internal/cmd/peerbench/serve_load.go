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
	pid    int
	url    string // of its index, with a final slash
	client *http.Client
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
	name := strings.TrimSuffix(filepath.Base(index), filepath.Ext(index))
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 2 * countClients}}
	defer client.CloseIdleConnections()
	return body(&runningServer{cmd.Process.Pid, strings.TrimSpace(address) + "api/v1/indexes/" + name + "/", client})
}

var errBusy = errors.New("the server is busy")

// unlessBusy is for requests that the server may refuse by its limits.
func unlessBusy(err error) error {
	if errors.Is(err, errBusy) {
		return nil
	}
	return err
}

func (s *runningServer) get(ctx context.Context, request string) (string, error) {
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url+request, nil)
	if err != nil {
		return "", err
	}
	response, err := s.client.Do(r)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	body, err := io.ReadAll(response.Body)
	switch response.StatusCode {
	case http.StatusOK:
		return string(body), err
	case http.StatusServiceUnavailable:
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
