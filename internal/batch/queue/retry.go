package queue

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	requestTimeout = 5 * time.Second
	retryPause     = 250 * time.Millisecond
	// maxOutage is longer than a restart or an election takes. It ends a run
	// that has lost its server for good.
	maxOutage = 2 * time.Minute
	// maxFull is how long a write waits for room, which a submitter makes when
	// it fetches a part, and a worker when it gives up an upload.
	maxFull = 2 * time.Second
)

// The server's error codes that are told apart here.
const (
	codeAccountFull       = 10002
	codeNoPeers           = 10005
	codeUnavailable       = 10008
	codeNotLeader         = 10009
	codeServerFull        = 10023
	codeNoStorage         = 10047
	codeWrongLast         = 10071
	codeNotClustered      = 10074
	codeStoreFailed       = 10077
	codeStreamOffline     = 10118
	codeConsumerOffline   = 10119
	codeWrongLastInFlight = 10164
	codeTooManyRequests   = 10167
)

// retry repeats a request while the server is away or a cluster has no leader.
// The request must be one that is safe to repeat.
func retry(ctx context.Context, request func(context.Context) error) error {
	return retryWithin(ctx, requestTimeout, request)
}

// retryWithin is retry with another timeout for each try.
func retryWithin(ctx context.Context, timeout time.Duration, request func(context.Context) error) error {
	for start := time.Now(); ; pause(ctx, retryPause) {
		try, cancel := context.WithTimeout(ctx, timeout)
		err := request(try)
		cancel()
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case isFull(err) && time.Since(start) > maxFull:
			return fmt.Errorf("the NATS server has no room (%w); raise its limits on storage, lower task_size, "+
				"or remove a batch with batch cancel --purge", err)
		case isFull(err):
		case errors.Is(err, nats.ErrMaxPayload):
			return fmt.Errorf("%w; raise the server's max_payload to 4 KiB or more", err)
		case !isTransient(err):
			return err
		case time.Since(start) > maxOutage:
			return fmt.Errorf("NATS has not answered for %v: %w", maxOutage, err)
		}
		hclog.FromContext(ctx).Debug("repeating a request to NATS", "error", err)
	}
}

// hasCode reports whether err is the server's answer, with one of the codes.
func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	answer, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, answer.ErrorCode)
}

// isConflict reports whether a conditional write found another's before it.
func isConflict(err error) bool { return hasCode(err, codeWrongLast, codeWrongLastInFlight) }

// isFull reports whether a write passed a limit of the server, account or stream.
func isFull(err error) bool {
	return hasCode(err, codeAccountFull, codeServerFull) || hasCode(err, codeStoreFailed) && strings.Contains(err.Error(), "maximum bytes")
}

// isTransient reports whether an error may pass by itself. Any error that is
// not known to be final is taken for a fault of the network.
func isTransient(err error) bool {
	if _, answered := errors.AsType[*jetstream.APIError](err); answered {
		return hasCode(err, codeUnavailable, codeNotLeader, codeStreamOffline, codeConsumerOffline, codeTooManyRequests)
	}
	if _, local := errors.AsType[*fs.PathError](err); local {
		return false
	}
	return !slices.ContainsFunc([]error{
		jetstream.ErrKeyNotFound, jetstream.ErrBucketNotFound, jetstream.ErrBadBucket, jetstream.ErrJetStreamNotEnabled,
		nats.ErrConnectionClosed, errDamaged,
	}, func(final error) bool { return errors.Is(err, final) })
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// outlast returns a context that ends some time after ctx does, for tidying up.
func outlast(ctx context.Context, by time.Duration) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		select {
		case <-ctx.Done():
			pause(longer, by)
			cancel()
		case <-longer.Done():
		}
	}()
	return longer, cancel
}
