// Package queue runs a batch's tasks on other machines, through NATS JetStream.
//
// A queue named Q is three things on the server:
//
//	stream Q_tasks        a work queue, with a message for each task that is to be
//	                      done; workers pull from its one consumer
//	bucket Q_state        a record for each batch, job and task
//	stream OBJ_Q_objects  the tasks' descriptions, and finished parts until they are fetched
//
// The server hands out tasks, notices dead workers and counts deliveries. A task
// may run twice; it gives the same bytes, and the first result to be recorded
// is the one that counts.
package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/gidx-pipe/gidx/internal/batch"
)

// An Address says how to reach a queue.
type Address struct {
	// URL is a list of servers with commas between. It may hold a token, or a
	// user and password, so no message ever repeats it.
	URL string
	// Creds, CA, Cert and Key are files, and optional.
	Creds, CA, Cert, Key string
	// Name tells apart the queues of one account.
	Name string
}

// A Queue is a connection to one. Its methods may not be called concurrently.
type Queue struct {
	name    string
	conn    *nats.Conn
	js      jetstream.JetStream
	version version // of the server

	// These are set by bind.
	tasks, records, objects jetstream.Stream
	consumer                jetstream.Consumer
	state                   jetstream.KeyValue // the keys in records
}

// Connect fails if no server answers now. Later it reconnects for as long as it takes.
func Connect(ctx context.Context, a Address) (*Queue, error) {
	if err := batch.CheckName(a.Name); err != nil {
		return nil, fmt.Errorf("--queue: %w", err)
	}
	hosts, err := hostsOf(a.URL)
	if err != nil {
		return nil, err
	}
	conn, err := interruptible(ctx, func() (*nats.Conn, error) { return nats.Connect(a.URL, a.options(hclog.FromContext(ctx))...) })
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS at %s: %w", hosts, err)
	}
	q := &Queue{name: a.Name, conn: conn, version: parseVersion(conn.ConnectedServerVersion())}
	if !q.serverIsAtLeast(leastServer) {
		conn.Close()
		return nil, fmt.Errorf("NATS at %s has version %v; a queue needs nats-server %v or later", hosts, q.version, leastServer)
	}
	q.js, err = jetstream.New(conn)
	if err == nil {
		err = retry(ctx, func(ctx context.Context) error {
			_, err := q.js.AccountInfo(ctx)
			return err
		})
	}
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("NATS at %s: %w; the server needs JetStream (nats-server -js), and the account a right to use it", hosts, err)
	}
	return q, nil
}

// Conn returns the connection, which searches use too.
func (q *Queue) Conn() *nats.Conn { return q.conn }

// Close ends the connection.
func (q *Queue) Close() { q.conn.Close() }

// hostsOf returns what may be shown of a list of URLs. It refuses one that the
// client would complete with a default host, or in which a part of a password
// could pass for the host.
func hostsOf(list string) (string, error) {
	var hosts []string
	for server := range strings.SplitSeq(list, ",") {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") && !strings.Contains(list, "@") {
			server = "nats://" + server
		}
		u, err := url.Parse(server)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
			!slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return "", errors.New("--nats: want nats://HOST:PORT or tls://HOST:PORT, with commas between several; " +
				"TOKEN@ or USER:PASSWORD@ may precede HOST, with punctuation written as %XX")
		}
		hosts = append(hosts, u.Host)
	}
	return strings.Join(hosts, ", "), nil
}

func (a Address) options(log hclog.Logger) []nats.Option {
	options := []nats.Option{
		nats.Name("gidx-pipe"), nats.Timeout(requestTimeout), nats.MaxReconnects(-1), nats.ReconnectWait(2 * retryPause),
		// A server that vanishes without closing its connections is left within
		// the default deadline for acknowledgements.
		nats.PingInterval(requestTimeout),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost the NATS server; reconnecting", "error", err) }),
		nats.ReconnectHandler(func(c *nats.Conn) { log.Info("reconnected to NATS", "server", c.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }),
	}
	if a.Creds != "" {
		options = append(options, nats.UserCredentials(a.Creds))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Cert != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	return options
}

// interruptible runs a call that takes no context. If ctx ends first, it returns
// at once and lets the call finish in the background.
func interruptible[T any](ctx context.Context, call func() (T, error)) (value T, err error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := call()
		done <- result{value, err}
	}()
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

// randomID returns a name that no other run, attempt or object has. It is short,
// because records have to fit the server's max_payload.
func randomID() string { return rand.Text()[:16] }
