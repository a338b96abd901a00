package pipeline

import (
	"sync"
	"time"
)

// A Step is one run of a stage. Its figures are those of what the stage
// returned, and 0 where they do not apply.
type Step struct {
	// Stage is "builder", "preprocess", "order", "structures" or "grid". Two
	// more happen once for all segments: "input" reads the text, beside the
	// builder, and "output" completes the file. For a segment that is written anew
	// from its grammar, "decode" takes the place of the first three.
	Stage string
	// Name is the implementation's name.
	Name string
	// Segment counts the segments that this run builds, from 0.
	Segment int
	// Elapsed is the wall time, with that of the check.
	Elapsed time.Duration
	// Symbols and GrammarSize are the paper's n and N.
	Symbols, GrammarSize int64
	// Height is the number of rules on the longest path to a terminal.
	Height int64
	// Bytes is the size of the result: text, arrays, sections or file.
	Bytes int64
}

// An EventKind says what happened to a step. Ignore a kind that you do not
// know: more may be added.
type EventKind int

// A step is started, may progress, and is finished unless the run fails.
const (
	Started EventKind = iota
	Progressed
	Finished
)

// An Event tells of a step. Several steps may be under way at once.
type Event struct {
	Kind EventKind
	// Step has its figures only when it is finished.
	Step Step
	// Done of Total units of work are complete; Total is 0 when unknown. The
	// input's units are bytes as stored, before any decompression.
	Done, Total int64
}

// A Report describes the index that a run wrote.
type Report struct {
	// Steps lists what the run did, in the order of finishing.
	Steps []Step
	// Documents, Segments, TextBytes and FileBytes cover the whole index,
	// with what was appended to or copied.
	Documents, Segments  int
	TextBytes, FileBytes int64
	// Added counts the documents that the run indexed, and Skipped those of its
	// input that the index had already. Replaced counts the old documents that gave
	// way to added ones, and Removed those that [Pipeline.Remove] deleted.
	Added, Skipped, Replaced, Removed int
	// Incomplete has an error for each file that Files.KeepGoing passed over, in
	// whole or in part, or for each loss that [Pipeline.RemoveDamaged] found.
	Incomplete []error
	// Elapsed is the run's wall time.
	Elapsed time.Duration
}

// A journal collects the steps of a run, and passes its events on one at a
// time. It drops those of a stage that outlives the run.
type journal struct {
	mutex   sync.Mutex
	observe func(Event)
	steps   []Step
	closed  bool
}

func (j *journal) emit(event Event) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.closed {
		return
	}
	if event.Kind == Finished {
		j.steps = append(j.steps, event.Step)
	}
	if j.observe != nil {
		j.observe(event)
	}
}

func (j *journal) close() {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.closed = true
}
