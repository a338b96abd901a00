//go:build !amd64 || purego

package indexfile

import "github.com/gidx-pipe/gidx/stages"

func allWithin(hits []stages.Hit, last stages.Hit) bool { return allWithinPortable(hits, last) }
