package spread

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
)

// These bound what those who can reach the queue make a worker hold.
const maxJobs, maxTaskBytes = 1024, 512 << 20

// A Worker answers the tasks of searches, and trusts none of them.
type Worker struct {
	// Slots is how many it computes at once. One that waits for its reader does not count.
	Slots   int
	Indexes *Indexes

	name    string
	conn    *nats.Conn
	running chan struct{}
	mutex   sync.Mutex
	jobs    map[string]*job
}

// A job is a task at its worker.
type job struct {
	ctx     context.Context
	end     func()
	lease   *time.Timer
	message []byte
	chunks  chan []byte // nil until it has started; closed once the whole answer was taken
}

// Serve answers until ctx is done. That is the context in which addresses are opened.
func (w *Worker) Serve(ctx context.Context, conn *nats.Conn, queue string) error {
	host, _ := os.Hostname() // it is only a label
	w.name, w.conn, w.running, w.jobs = fmt.Sprintf("worker %s:%d", host, os.Getpid()), conn, make(chan struct{}, w.Slots), map[string]*job{}
	id := rand.Text()[:16]
	offered, err := json.Marshal(offer{Protocol: protocol, ID: id, Name: w.name, Slots: w.Slots})
	if err != nil {
		return err
	}
	// A reply that is lost is like a worker that is.
	if _, err := conn.Subscribe(callSubject(queue)+"."+id+".*.*", func(m *nats.Msg) { w.handle(ctx, m) }); err != nil {
		return err
	}
	if _, err := conn.Subscribe(callSubject(queue), func(m *nats.Msg) { _ = m.Respond(offered) }); err != nil {
		return err
	}
	hclog.FromContext(ctx).Info("answering searches", "queue", queue)
	<-ctx.Done()
	return nil
}

func (w *Worker) handle(ctx context.Context, m *nats.Msg) {
	tokens := strings.Split(m.Subject, ".")
	id, verb := tokens[len(tokens)-2], tokens[len(tokens)-1]
	w.mutex.Lock()
	j := w.jobs[id]
	if j == nil && verb == put && len(w.jobs) < maxJobs {
		j = w.newJob(ctx, id)
	}
	w.mutex.Unlock()
	if j == nil || len(j.message)+len(m.Data) > maxTaskBytes {
		_ = m.Respond([]byte{unknown})
		return
	}
	switch j.lease.Reset(leaseTime); verb {
	case put:
		j.message = append(j.message, m.Data...)
		_ = m.Respond([]byte{going})
	case get:
		if j.chunks == nil {
			j.chunks = make(chan []byte)
			go w.run(j, j.message)
			j.message = nil
		}
		go func() { _ = m.Respond(j.next()) }()
	case drop:
		j.end()
	}
}

// newJob adds one. The caller holds the mutex.
func (w *Worker) newJob(ctx context.Context, id string) *job {
	ctx, cancel := context.WithCancel(ctx)
	j := &job{ctx: ctx, end: func() {
		cancel()
		w.mutex.Lock()
		defer w.mutex.Unlock()
		delete(w.jobs, id)
	}}
	j.lease, w.jobs[id] = time.AfterFunc(leaseTime, j.end), j
	return j
}

// next returns the reply to a get.
func (j *job) next() []byte {
	select {
	case chunk, open := <-j.chunks:
		if !open {
			return []byte{done}
		}
		return chunk
	case <-j.ctx.Done():
		return []byte{unknown}
	case <-time.After(pollTime):
		return []byte{going}
	}
}

func (w *Worker) run(j *job, message []byte) {
	var t task
	err := json.Unmarshal(message, &t)
	out := &chunkWriter{Worker: w, job: j, size: min(max(t.Chunk, 1<<10), maxChunk, int(w.conn.MaxPayload())-1)}
	if out.takeSlot() != nil {
		return
	}
	defer out.releaseSlot()
	log, start, c := hclog.FromContext(j.ctx), time.Now(), &codec{w: bufio.NewWriterSize(out, out.size)}
	log.Debug("searching", "question", t.Question)
	if err == nil {
		err = w.Indexes.with(j.ctx, &t, c)
	}
	// The failure of a worker that is stopping is not the task's.
	if j.ctx.Err() == nil && c.end(w.name, err) == nil {
		close(j.chunks)
	}
	log.Debug("search ended", "took", time.Since(start), "error", cmp.Or(j.ctx.Err(), err))
}

// A chunkWriter waits until what is written has been asked for, and lets other jobs compute meanwhile.
type chunkWriter struct {
	*Worker
	*job
	size    int
	hasSlot bool
}

func (c *chunkWriter) Write(p []byte) (int, error) {
	c.releaseSlot()
	for piece := range slices.Chunk(p, c.size) {
		select {
		case c.chunks <- append([]byte{going}, piece...):
		case <-c.ctx.Done():
			return 0, c.ctx.Err()
		}
	}
	return len(p), c.takeSlot()
}

func (c *chunkWriter) takeSlot() error {
	select {
	case c.running <- struct{}{}:
		c.hasSlot = true
		return nil
	case <-c.ctx.Done():
		return c.ctx.Err()
	}
}

func (c *chunkWriter) releaseSlot() {
	if c.hasSlot {
		<-c.running
		c.hasSlot = false
	}
}
