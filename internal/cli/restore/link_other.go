//go:build !unix

package restore

import (
	"os"
	"time"
)

// setLinkTime leaves a link with the time at which it was made.
func setLinkTime(*os.Root, string, time.Time) error { return nil }
