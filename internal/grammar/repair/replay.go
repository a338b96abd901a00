package repair

// This file makes a round that sample.go has recorded, on any text.

// A recordedRound is a hash table of a round's candidates, without probing: of
// two that collide, it keeps the higher. A slot holds the two symbols of the
// pair, its rank, and its own symbol or 0, in 16 bits each.
type recordedRound struct {
	slots      *[1 << 16]uint64
	multiplier uint32
}

func recordRound(r *rounds, number int) recordedRound {
	// Each round hashes differently, so no two pairs collide in all of them.
	round := recordedRound{new([1 << 16]uint64), uint32(pairKey(number+1).hash()>>32) | 1}
	for i := range r.shards {
		for _, c := range r.shards[i].candidates {
			key := c.key.left()<<16 | c.key.right()
			if slot := &round.slots[key*round.multiplier>>16]; rank(*slot>>16) < c.rank {
				*slot = uint64(key)<<32 | uint64(c.rank)<<16 | uint64(c.symbol)
			}
		}
	}
	return round
}

// replaySpare is how many more elements than symbols a replay needs in found.
const replaySpare = 32

// replayPortable makes the round on symbols, which end with a separator, in place.
func (round recordedRound) replayPortable(symbols []uint16, found []uint32) []uint16 {
	// found[i] becomes the rank and the symbol of the pair that ends at i, or 0.
	found = found[:len(symbols)]
	slots, multiplier := round.slots, round.multiplier
	_ = slots[0] // checks for nil once
	key := uint32(shortSeparator)
	for i, symbol := range symbols {
		key = key<<16 | uint32(symbol)
		slot := slots[key*multiplier>>16]
		value := uint32(slot)
		if uint32(slot>>32) != key {
			value = 0
		}
		found[i] = value
	}

	// Each symbol is copied, unless the pair that it ends wins: then the pair's
	// symbol overwrites the one before. The choice is as good as random, so it
	// is made with arithmetic and no branch.
	kept := int64(0)
	var before, here int64
	found = found[1:]
	copied := symbols[:len(found)]
	for i, after := range found {
		// The sign is set if the pair outranks the one before, the one after does
		// not outrank it, and it has a symbol.
		won := ((before - here) &^ (here - int64(after)) & -int64(uint16(here))) >> 63
		symbol := copied[i]
		kept += won
		symbols[kept] = symbol ^ (symbol^uint16(here))&uint16(won)
		kept++
		before, here = here, int64(after)
	}
	symbols[kept] = shortSeparator
	return symbols[:kept+1]
}
