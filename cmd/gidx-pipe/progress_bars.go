package main

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/gidx-pipe/gidx/pipeline"
)

// bars draws a bar for each step under way. Whatever is written to bars appears
// above them, and is all that stays on the screen.
type bars struct {
	terminal  io.Writer
	container *mpb.Progress
	active    map[string]*mpb.Bar // by stage

	mutex  sync.Mutex // for the log, which plugins write to at any time
	closed bool
}

func newBars(terminal io.Writer) *bars {
	container := mpb.New(mpb.WithOutput(terminal), mpb.WithRefreshRate(100*time.Millisecond))
	return &bars{terminal: terminal, container: container, active: map[string]*mpb.Bar{}}
}

const (
	titleWidth = 25
	// echo is what a terminal prints at the cursor on Ctrl-C.
	echo = "^C"
)

func (b *bars) observe(event pipeline.Event) {
	step := event.Step
	bar := b.active[step.Stage]
	switch {
	case event.Kind == pipeline.Started:
		b.start(step)
	case bar == nil:
	case event.Kind == pipeline.Progressed:
		bar.SetTotal(event.Total, false)
		bar.SetCurrent(event.Done)
	default:
		bar.Abort(true)
		delete(b.active, step.Stage)
	}
}

func (b *bars) start(step pipeline.Step) {
	start := time.Now()
	bar, spinner := mpb.BarStyle().Build(), mpb.SpinnerStyle().PositionLeft().Build()
	filler := mpb.BarFillerFunc(func(w io.Writer, s decor.Statistics) error {
		s.AvailableWidth = max(s.AvailableWidth-len(echo), 0) // or a line that it shifts would wrap
		if s.Total > 0 {
			return bar.Fill(w, s)
		}
		return spinner.Fill(w, s)
	})
	added, err := b.container.Add(0, filler,
		mpb.PrependDecorators(decor.Name(title(step), decor.WC{W: titleWidth, C: decor.DindentRight})),
		mpb.AppendDecorators(decor.Any(func(s decor.Statistics) string {
			return pace(step, s.Current, s.Total, time.Since(start))
		}, decor.WC{W: 32})))
	if err == nil { // a terminal that has gone away does not fail a build
		b.active[step.Stage] = added
	}
}

// pace words a step's work so far, its rate and the time that is left.
func pace(step pipeline.Step, done, total int64, elapsed time.Duration) string {
	if done <= 0 || elapsed <= 0 {
		return elapsed.Round(time.Second).String()
	}
	rate := float64(done) / elapsed.Seconds()
	text := fmt.Sprintf("%s  %s/s  ", amount(step, done), amount(step, int64(rate)))
	if total < done {
		return text + elapsed.Round(time.Second).String()
	}
	left := time.Duration(float64(total-done) / rate * float64(time.Second))
	return text + left.Round(time.Second).String() + " left"
}

func (b *bars) Write(p []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.closed {
		return b.terminal.Write(p)
	}
	return b.container.Write(p)
}

// close removes the bars that are left. It may be called again.
func (b *bars) close() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.closed {
		return
	}
	b.closed = true
	_, _ = io.WriteString(b.terminal, "\r") // back over any echo, so that the bars are erased whole
	for _, bar := range b.active {
		bar.Abort(true)
	}
	b.container.Wait()
}
