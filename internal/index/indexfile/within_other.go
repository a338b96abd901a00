//go:build !amd64 || purego

package indexfile

import "github.com/gidx-pipe/gidx/stages/structures"

func allWithin(hits []structures.Hit, last structures.Hit) bool { return allWithinPortable(hits, last) }
