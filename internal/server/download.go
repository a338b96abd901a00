package server

import (
	"fmt"
	"mime"
	"net/http"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/gidx-pipe/gidx/internal/request"
)

// The formats of an answer. All but the first are downloads.
const (
	asJSON      = "json"
	asJSONLines = "jsonl"
	asTSV       = "tsv"
	asBED       = "bed"
	asText      = "txt"
	asBytes     = "bytes"
)

// A download streams all the rows of a search. Its encoder gathers some before it
// writes, and an error until then can still be a refusal.
type download struct {
	w            http.ResponseWriter
	encoder      *request.Encoder // which writes to the download
	name, format string
	rows, limit  int64
	unlimited    bool // there is a limit on its bytes instead
	started      bool // the status has been sent

	// If the client wants to hear of progress, other goroutines write too.
	writing      sync.Mutex
	lastProgress *time.Time
}

const progressInterval = 200 * time.Millisecond

// downloadFormats has the encoding and the media type of each format.
var downloadFormats = map[string]struct {
	encoding  request.Format
	mediaType string
}{
	asJSONLines: {request.JSON, "application/jsonl"},
	asTSV:       {request.Sheet, "text/tab-separated-values"},
	asBED:       {request.Sheet, "text/plain"},
	asText:      {request.Text, "text/plain"},
	asBytes:     {request.Text, "application/octet-stream"},
}

func newDownload(w http.ResponseWriter, c *call, name, format string, limit int64) *download {
	if c.has("limit") || c.has("cursor") {
		c.failf("limit and cursor are for format=json; the other formats give every row")
	}
	d := &download{w: w, name: name, format: format, limit: limit}
	style := request.Style{Format: downloadFormats[format].encoding, Samples: c.flag("samples") && format != asBED, NoNames: true, NoNumbers: true}
	d.encoder = request.NewEncoder(d, style, c.names)
	return d
}

func (d *download) add(rows request.Rows) error {
	if !d.unlimited {
		d.rows += int64(rows.Len())
	}
	if err := d.allow(d.rows); err != nil {
		return err
	}
	return d.encoder.Encode(rows)
}

// allow fails if the download would have so many rows that it is over the limit.
func (d *download) allow(rows int64) error {
	if rows > d.limit {
		return refusef(http.StatusUnprocessableEntity, "a download may have %d rows, and this has %d or more; choose fewer documents, or ask for pages", d.limit, rows)
	}
	return nil
}

// Write sends encoded rows.
func (d *download) Write(p []byte) (int, error) {
	d.writing.Lock()
	defer d.writing.Unlock()
	return d.write(p)
}

func (d *download) write(p []byte) (int, error) {
	d.start()
	allowWrite(d.w)
	return d.w.Write(p)
}

// finish sends the last rows, or the headers of a download that has none.
func (d *download) finish() error {
	d.start()
	allowWrite(d.w)
	err := d.encoder.Flush()
	if err == nil && d.lastProgress != nil {
		_, err = d.write([]byte("{\"progress\":1}\n"))
	}
	return err
}

// showProgress returns the function that puts lines about progress between the rows.
func (d *download) showProgress() func(done float64) {
	d.w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold them back
	d.lastProgress = new(time.Time)
	return func(done float64) {
		d.writing.Lock()
		defer d.writing.Unlock()
		if time.Since(*d.lastProgress) >= progressInterval {
			*d.lastProgress = time.Now()
			// A client that has gone ends the search through its context.
			_, _ = d.write(fmt.Appendf(nil, "{\"progress\":%.3f}\n", min(done, 0.999)))
			_ = http.NewResponseController(d.w).Flush()
		}
	}
}

// fail ends a download that shows progress. Its client knows it for whole by the last line.
func (d *download) fail(r *refusal) { _, _ = d.Write(append(r.body(), '\n')) }

func (d *download) start() {
	if !d.started {
		d.started = true
		mediaType, name := downloadFormats[d.format].mediaType, fileName(d.name)
		if d.format != asBytes {
			mediaType, name = mediaType+"; charset=utf-8", strings.ReplaceAll(name, ".", "_")+"."+d.format
		}
		d.w.Header().Set("Content-Type", mediaType)
		d.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	}
}

// fileName keeps of a name only what is harmless on every system.
func fileName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '.' {
			return r
		}
		return '_'
	}, name)
}
