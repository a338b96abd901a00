package input

import (
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"
)

// A recording copies a stream to a temporary file as it is read, in case it is
// wanted again. Failing to do so is an error only if it then is.
type recording struct {
	r           io.Reader
	temp        *os.File
	size, limit int64
	// lost says why temp no longer holds all that was read.
	lost     error
	finished bool
}

// record makes f read through a recording of at most limit bytes.
func record(f *file, limit int64) *recording {
	c := &recording{r: f.Reader.Reader, limit: limit}
	c.temp, c.lost = f.tempFile()
	f.Stack(c)
	return c
}

func (c *recording) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	if c.lost != nil || c.finished {
		return n, err
	}
	if c.size += int64(n); c.size > c.limit {
		c.lost = fmt.Errorf("only its first %s is kept to be read again", humanize.IBytes(uint64(c.limit)))
	} else {
		_, c.lost = c.temp.Write(p[:n])
	}
	if c.lost != nil {
		_ = c.temp.Truncate(0) // only to give the room back early
	}
	return n, err
}

// finish copies the rest of the stream, however long, and returns all of it.
// Read goes on where it was.
func (c *recording) finish() (*io.SectionReader, error) {
	if c.lost != nil {
		return nil, fmt.Errorf("%w; give the archive as a file of its own, or make it with tar --hard-dereference", c.lost)
	}
	rest, err := io.Copy(c.temp, c.r)
	c.r, c.finished = io.NewSectionReader(c.temp, c.size, rest), true
	return io.NewSectionReader(c.temp, 0, c.size+rest), err
}
