//go:build !amd64 || purego

package repair

func (round recordedRound) replay(symbols []uint16, found []uint32) []uint16 {
	return round.replayPortable(symbols, found)
}

func dropHoles(symbols []uint32, bounds []level) int { return dropHolesPortable(symbols, bounds) }

func (d *dictionary) filterCuts(cuts []cut, passed []spanEnds) int {
	return d.filterCutsPortable(cuts, passed)
}
