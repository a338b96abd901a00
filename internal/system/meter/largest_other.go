//go:build !unix

package meter

import "os"

// Method says what Usage.PeakBytes is on this system.
const Method = "not measured on this system"

func largestProcess(*os.ProcessState) int64 { return 0 }
