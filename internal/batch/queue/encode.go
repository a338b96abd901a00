package queue

import (
	"encoding/json"
	"strings"

	"github.com/gidx-pipe/gidx/internal/batch"
)

const (
	// maxRecord keeps records small even where the server allows large messages.
	maxRecord = 64 << 10
	// headerRoom is for the header of a conditional write, which counts as payload.
	headerRoom = 128
	// leastText is the length below which a cause or a warning is not cut.
	leastText = 100
)

// encode returns a record as JSON of at most limit bytes, if that can be had by
// cutting its causes and warnings. Those are also in the logs.
func encode(record any, limit int) ([]byte, error) {
	data, err := json.Marshal(record)
	// Each round halves the length of a text. The number of them falls too, so
	// that those which remain are long enough to be of use.
	for length := limit; err == nil && len(data) > limit && length >= leastText; length /= 2 {
		data, err = json.Marshal(shortened(record, length, length/leastText))
	}
	return data, err
}

// shortened returns a copy of a record with at most count texts of a length.
func shortened(record any, length, count int) any {
	cut := func(text string) string {
		if len(text) <= length {
			return text
		}
		return strings.ToValidUTF8(text[:length], "") + "..."
	}
	cutAll := func(texts []string, more string) (kept []string) {
		for _, text := range texts[:min(len(texts), count)] {
			kept = append(kept, cut(text))
		}
		if len(texts) > count {
			kept = append(kept, more)
		}
		return kept
	}
	const moreFiles = "the workers' logs name more files"
	switch r := record.(type) {
	case taskRecord:
		r.Cause, r.Warnings, r.Unread = cut(r.Cause), cutAll(r.Warnings, moreWarnings), cutAll(r.Unread, moreFiles)
		return r
	case batch.Outcome:
		all := r.Failures
		r.Failures, r.Incomplete = nil, cutAll(r.Incomplete, moreFiles)
		for _, failure := range all[:min(len(all), count)] {
			r.Failures = append(r.Failures, batch.Failure{Task: failure.Task, Cause: cut(failure.Cause)})
		}
		return r
	}
	return record
}

func (q *Queue) recordLimit() int { return int(min(maxRecord, q.conn.MaxPayload()-headerRoom)) }
