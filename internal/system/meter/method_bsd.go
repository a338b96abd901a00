//go:build unix && !linux

package meter

// Method says what Usage.PeakBytes is on this system.
const Method = "peak resident memory of the largest single process, be it a plugin's"
