package queue

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
)

// A version is a server's major, minor and patch number.
type version [3]int

var (
	// leastServer can find a stream's next message by its subject.
	leastServer = version{2, 9, 0}
	// soundPurge can purge one subject without harm to the others.
	soundPurge = version{2, 9, 16}
)

func (v version) String() string { return fmt.Sprintf("%d.%d.%d", v[0], v[1], v[2]) }

// serverIsAtLeast compares the version of the server that was first reached.
func (q *Queue) serverIsAtLeast(least version) bool {
	return slices.Compare(q.version[:], least[:]) >= 0
}

func parseVersion(text string) (v version) {
	_, _ = fmt.Sscanf(text, "%d.%d.%d", &v[0], &v[1], &v[2]) // what follows, such as -beta, does not matter
	return v
}

// unstatedRoom is tried as the size of a stream if an account demands a size
// but states no limit. It is no round number, so that when it has been halved
// until the server accepts it, some room is left for the other streams.
const unstatedRoom = 47 << 30

// objectsSize returns the size to ask for the stream of objects, or 0 unless
// the account demands that each stream have one. It leaves a quarter of the
// account's free storage, of which the other two streams take a little.
func (q *Queue) objectsSize(ctx context.Context, replicas int) (size int64, err error) {
	var account *jetstream.AccountInfo
	err = retry(ctx, func(ctx context.Context) (err error) {
		account, err = q.js.AccountInfo(ctx)
		return err
	})
	if err != nil {
		return 0, err
	}
	// Limits are either for one number of replicas, or count every replica.
	tier, tiered := account.Tiers["R"+strconv.Itoa(replicas)]
	copies := int64(1)
	if !tiered {
		tier, copies = account.Tier, int64(replicas)
	}
	if !tier.Limits.MaxBytesRequired {
		return 0, nil
	}
	size = unstatedRoom
	if tier.Limits.MaxStore >= 0 {
		free := tier.Limits.MaxStore - int64(max(tier.Store, tier.ReservedStore))
		size = free / copies / 4 * 3
	}
	if tier.Limits.StoreMaxStreamBytes > 0 {
		size = min(size, tier.Limits.StoreMaxStreamBytes)
	}
	return max(size, minStreamBytes), nil
}
