package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/system/capacity"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// ErrReplaced means that an object was replaced or removed while it was open.
var ErrReplaced = errors.New("the object was replaced or removed while it was read; search again")

const (
	// A long read is cut into parts, since a store gives more through several connections than through one.
	partBytes, connections = 8 << 20, 4
	// attempts is how many requests in a row may fail, with pauses that double.
	attempts, firstPause = 6, 100 * time.Millisecond
	// stallTimeout is how long a server may send nothing.
	stallTimeout = 30 * time.Second
)

// A getter asks for a range of an object, if its ETag is the one that is given. With no error, the
// answer may have any status.
type getter func(ctx context.Context, byteRange, etag string) (*http.Response, error)

type object struct {
	get  getter
	size int64
	// These tell its version. A server may give neither, and the index's checksums still prevent a mix.
	etag, modified string
	// whole is all of it, if the server ignores ranges.
	whole []byte
}

func (o *object) open(ctx context.Context, head []byte) error {
	return retry(ctx, func() (progress bool, _ error) {
		return false, o.request(ctx, 0, len(head), func(r *http.Response, body io.Reader) (err error) {
			n, err := io.ReadFull(body, head)
			if r.StatusCode == http.StatusPartialContent {
				var end int
				if _, bad := fmt.Sscanf(r.Header.Get("Content-Range"), "bytes 0-%d/%d", &end, &o.size); bad != nil || o.size <= int64(end) {
					return errRange
				} else if n <= end && n < len(head) {
					return err
				}
				o.etag, o.modified = r.Header.Get("ETag"), r.Header.Get("Last-Modified")
				return nil
			}
			// What is no index, such as a page to sign in, is not worth reading to its end.
			whole, most := bytes.NewBuffer(bytes.Clone(head[:n])), capacity.Memory()/2
			if err == nil && indexfile.HasMagic(head) && r.ContentLength <= most {
				whole.Grow(int(max(r.ContentLength, 0)) + bytes.MinRead)
				_, err = whole.ReadFrom(io.LimitReader(body, most))
			} else if r.ContentLength < 0 || int64(n) == r.ContentLength {
				err = nil // it is only short
			}
			if o.whole, o.size = whole.Bytes(), int64(whole.Len()); max(o.size, r.ContentLength) > most {
				return errors.New("the server ignores ranges, and the object would take over half of this machine's memory")
			}
			return err
		})
	})
}

var errRange = errors.New("the server sent another range than was asked for")

func (o *object) Read(ctx context.Context, dst []byte, offset int64) error {
	if o.whole != nil {
		copy(dst, o.whole[offset:])
		return nil
	}
	return parallel.Do(connections, (len(dst)+partBytes-1)/partBytes, func(_, i int) error {
		part, at := dst[i*partBytes:min((i+1)*partBytes, len(dst))], offset+int64(i*partBytes)
		// After a cut connection, the next request asks for the rest.
		return retry(ctx, func() (progress bool, err error) {
			n := 0
			err = o.request(ctx, at, len(part), func(r *http.Response, body io.Reader) (err error) {
				if err = o.skipTo(at, r, body); err == nil {
					n, err = io.ReadFull(body, part)
				}
				return err
			})
			part, at = part[n:], at+int64(n)
			return n > 0, err
		})
	})
}

// skipTo checks that an answer is of the same version, and reads up to an offset if it has the whole.
func (o *object) skipTo(offset int64, r *http.Response, body io.Reader) error {
	start, size := int64(0), r.ContentLength
	if r.StatusCode == http.StatusPartialContent {
		if _, err := fmt.Sscanf(r.Header.Get("Content-Range"), "bytes %d-%d/%d", &start, new(int64), &size); err != nil || start > offset {
			return errRange
		}
	}
	if size >= 0 && size != o.size || r.Header.Get("ETag") != o.etag || o.etag == "" && r.Header.Get("Last-Modified") != o.modified {
		return ErrReplaced
	}
	_, err := io.CopyN(io.Discard, body, offset-start)
	return err
}

// request passes use a good answer, whose body fails if it stalls.
func (o *object) request(ctx context.Context, offset int64, length int, use func(r *http.Response, body io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(stallTimeout, func() { cancel(errStalled) })
	defer watchdog.Stop()
	r, err := o.get(ctx, fmt.Sprintf("bytes=%d-%d", offset, offset+int64(length)-1), o.etag)
	if err == nil {
		defer func() { _ = r.Body.Close() }() // it was only read
		switch opened := o.size > 0; {
		case r.StatusCode == http.StatusOK || r.StatusCode == http.StatusPartialContent:
			err = use(r, watchedReader{r.Body, watchdog})
		case !opened && r.StatusCode == http.StatusRequestedRangeNotSatisfiable: // it is empty
		case opened && (r.StatusCode == http.StatusPreconditionFailed || r.StatusCode == http.StatusNotFound || r.StatusCode == http.StatusRequestedRangeNotSatisfiable):
			err = ErrReplaced
		default:
			err = statusError{r}
		}
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

var errStalled = fmt.Errorf("the server sent nothing for %v", stallTimeout)

type watchedReader struct {
	io.Reader
	watchdog *time.Timer
}

func (r watchedReader) Read(p []byte) (int, error) {
	r.watchdog.Reset(stallTimeout)
	return r.Reader.Read(p)
}

// A statusError is a refusal. It leaves out the body, which may repeat a key or a signature.
type statusError struct{ *http.Response }

func (e statusError) Error() string {
	text := fmt.Sprintf("the server answered %.80s", e.Status)
	if e.StatusCode == http.StatusUnauthorized || e.StatusCode == http.StatusForbidden {
		text += "; the credentials or the signature may be missing, wrong or expired"
	}
	return text
}

func (e statusError) Is(target error) bool {
	return target == fs.ErrNotExist && e.StatusCode == http.StatusNotFound
}

// retry calls try until it succeeds, fails for good, or fails several times without progress.
func retry(ctx context.Context, try func() (progress bool, _ error)) error {
	for failures := 0; ; {
		progress, err := try()
		if failures++; progress {
			failures = 0
		}
		pause, passing := firstPause<<failures/2, errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.Is(err, errStalled) && failures < 2
		if refusal, ok := errors.AsType[statusError](err); ok {
			seconds, _ := strconv.Atoi(refusal.Header.Get("Retry-After")) // or it is absent, or a date
			pause = max(pause, time.Duration(min(seconds, 30))*time.Second)
			passing = refusal.StatusCode >= 500 || refusal.StatusCode == http.StatusTooManyRequests || refusal.StatusCode == http.StatusRequestTimeout
		} else if broken, ok := errors.AsType[*net.OpError](err); ok {
			passing = broken.Op != "dial" || !errors.Is(err, syscall.ECONNREFUSED) || failures < 3
		}
		if !passing || failures == attempts {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause + rand.N(pause/2)):
		}
	}
}
