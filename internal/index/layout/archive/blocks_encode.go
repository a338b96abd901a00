package archive

import (
	"context"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

// A blockEncoder makes the passes that a stream's encoder does.
type blockEncoder struct {
	g         *stages.NormalGrammar // renumbered
	blockSize int
	// eager is the first deferred symbol, and entries marks the position at which the walk
	// that numbered the symbols entered each one.
	eager   uint32
	entries []bool

	classOf []uint8
	ranks   []uint32 // of each symbol in its class
	members [blockClasses][]uint32
	costs   [blockTokens]int32
	blocks  []codedBlock
}

type codedBlock struct {
	limit, cursor uint32
	codeWriter
}

func encodeBlocks(ctx context.Context, g *stages.NormalGrammar, blockSize int) ([]byte, error) {
	e := renumber(g, blockSize)
	e.blocks = make([]codedBlock, (len(g.RHS)+blockSize-1)/blockSize)
	uses, cursor := make([]uint32, len(g.Ends)), uint32(0)
	for position, symbol := range e.g.RHS {
		b := &e.blocks[position/blockSize]
		if b.limit = max(b.limit, symbol+1); position%blockSize == 0 {
			b.cursor = cursor
		}
		if e.entries[position] {
			cursor = symbol
		} else {
			uses[symbol]++
		}
	}
	for token := range e.costs {
		e.costs[token] = 6 * oneBit
	}
	for width := range maxBlockBits {
		e.costs[copyToken+width] += oneBit
	}
	threads := stages.EnvOf(ctx).Threads
	for pass := range passes {
		e.classify(uses)
		latest := make([][]uint32, threads)
		err := parallel.Do(threads, len(e.blocks), func(thread, number int) error {
			if latest[thread] == nil {
				latest[thread] = huge.Make[uint32](len(g.Ends) + 2*blockSize)
			}
			e.code(number, latest[thread])
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
		e.learn(uses)
		stages.EnvOf(ctx).Progress(int64(pass+1), passes)
	}
	return e.section()
}

// renumber returns the encoder for a grammar.
func renumber(g *stages.NormalGrammar, blockSize int) *blockEncoder {
	used := make([]bool, len(g.Ends))
	for _, symbol := range g.RHS {
		used[symbol] = true
	}
	order, entered := postorder(g)
	var deferred []uint32
	order = slices.DeleteFunc(order, func(symbol uint32) bool {
		if used[symbol] || len(g.Rule(symbol)) < min(longRule, blockSize) {
			return false
		}
		deferred = append(deferred, symbol)
		return true
	})
	e := &blockEncoder{blockSize: blockSize, eager: uint32(len(order)), entries: make([]bool, 0, len(g.RHS))}
	order = append(order, deferred...)
	numbers := huge.Make[uint32](len(order))
	for number, symbol := range order {
		numbers[symbol] = uint32(number)
	}
	e.g = &stages.NormalGrammar{Alphabet: g.Alphabet, RHS: huge.Make[uint32](len(g.RHS))[:0]}
	for _, symbol := range order {
		for _, child := range g.Rule(symbol) {
			e.g.RHS = append(e.g.RHS, numbers[child])
		}
		e.entries = append(e.entries, entered[g.RuleStart(symbol):g.Ends[symbol]]...)
		e.g.Ends = append(e.g.Ends, uint32(len(e.g.RHS)))
	}
	for _, root := range g.Roots {
		if root != stages.Empty {
			root = numbers[root]
		}
		e.g.Roots = append(e.g.Roots, root)
	}
	return e
}

// classify puts symbols in one class if their numbers of uses have the same highest bit.
func (e *blockEncoder) classify(uses []uint32) {
	e.classOf, e.ranks, e.members = make([]uint8, len(uses)), huge.Make[uint32](len(uses)), [blockClasses][]uint32{}
	for symbol, count := range uses {
		class := min(bits.Len32(count), blockClasses-1)
		e.classOf[symbol], e.ranks[symbol] = uint8(class), uint32(len(e.members[class]))
		e.members[class] = append(e.members[class], uint32(symbol))
	}
}

// learn takes the costs from the last pass, and counts each symbol's references by class.
func (e *blockEncoder) learn(uses []uint32) {
	var counts [blockTokens]uint64
	clear(uses)
	for number, b := range e.blocks {
		for i, token := range b.tokens {
			if counts[token]++; token < aheadToken {
				uses[e.g.RHS[number*e.blockSize+i]]++
			}
		}
	}
	for token, count := range counts {
		e.costs[token] = log2(uint64(len(e.g.RHS))+1) - log2(count+1)
	}
}

// code chooses the cheapest form for each reference of a block. Latest has room for the last
// position of each symbol and a hash table of those of pairs. What it holds is checked, so it may be stale.
func (e *blockEncoder) code(number int, latest []uint32) {
	from := number * e.blockSize
	b, symbols := &e.blocks[number], e.g.RHS[from:min(from+e.blockSize, len(e.g.RHS))]
	b.codeWriter = codeWriter{tokens: b.tokens[:0], plain: b.plain[:0]}
	var sizes [blockClasses]int
	for class, members := range e.members {
		sizes[class] = below(members, b.limit)
	}
	pair := func(i int) *uint32 {
		both := uint64(symbols[i])<<32 | uint64(symbols[min(i+1, len(symbols)-1)])
		return &latest[len(e.g.Ends)+int(both*0x9e3779b97f4a7c15>>32)&(2*e.blockSize-1)]
	}
	clear(latest[len(e.g.Ends):]) // or the result would depend on the thread's earlier blocks
	cursor, distance, deferred := b.cursor, 0, int(e.g.RuleStart(e.eager))-from
	for i, symbol := range symbols {
		simd.PrefetchAhead(latest, symbols, i)
		simd.PrefetchAhead(e.ranks, symbols, i)
		class := e.classOf[symbol]
		place, width := uint32(sizes[class]-1)-e.ranks[symbol], partBits(sizes[class])
		best := code{memberToken + parts*class + uint8(place>>width), width, place & (1<<width - 1)}
		cost, copied := best.cost(e.costs[:]), distance
		consider := func(c code, gain int32, over int) {
			if c.cost(e.costs[:])-gain < cost {
				best, cost, copied = c, c.cost(e.costs[:])-gain, over
			}
		}
		switch {
		case e.entries[from+i] && (symbol > cursor || i >= deferred && symbol != cursor):
			consider(magnitudeCode(aheadToken, symbol-cursor), math.MaxInt16, distance) // whatever it costs
			cursor = symbol
		case symbol <= cursor:
			consider(magnitudeCode(behindToken, cursor-symbol+1), 0, distance)
		}
		for _, earlier := range [...]int{i - distance, int(*pair(i)), int(latest[symbol])} {
			if earlier >= i || symbols[earlier] != symbol {
				continue
			}
			c := magnitudeCode(copyToken, uint32(i-earlier))
			if i-earlier == distance {
				c = code{token: againToken}
			}
			var gain int32 // of being able to copy the next symbol too
			if i+1 < len(symbols) && symbols[earlier+1] == symbols[i+1] {
				gain = 6 * oneBit
			}
			consider(c, gain, i-earlier)
		}
		b.write(best)
		distance, latest[symbol], *pair(i) = copied, uint32(i), uint32(i)
	}
}

func (e *blockEncoder) section() ([]byte, error) {
	g := e.g
	var numbers, blocks []byte
	put := func(values ...int64) {
		for _, value := range values {
			numbers = binary.AppendUvarint(numbers, uint64(value))
		}
	}
	for _, members := range e.members {
		put(int64(len(members)))
	}
	previous := uint32(0)
	for _, root := range g.Roots { // those of short and of deferred rules each mostly ascend
		numbers, previous = binary.AppendVarint(numbers, int64(int32(root-previous))), root
	}
	whole, before := e.extents()
	for _, extent := range whole {
		put(extent.Bytes, extent.Lines)
	}
	for number, b := range e.blocks {
		tokens, err := appendChunks(nil, b.tokens)
		if err != nil {
			return nil, err
		}
		plain := b.finish()
		put(before[number].Bytes, before[number].Lines, int64(b.limit), int64(b.cursor), int64(len(tokens)), int64(len(plain)))
		blocks = append(append(blocks, tokens...), plain...)
	}
	lengths := make([]byte, len(g.Ends))
	for symbol := range lengths {
		length := len(g.Rule(uint32(symbol)))
		if lengths[symbol] = byte(min(length, longLength)); length >= longLength {
			put(int64(length))
		}
	}
	var w wire.Writer
	w.Word(inBlocks + uint64(len(g.Ends)))
	for _, count := range []int{len(g.RHS), len(g.Roots), len(whole)} {
		w.Int(count)
	}
	w.Bytes(g.Alphabet)
	w.Int(bits.TrailingZeros(uint(e.blockSize)))
	for _, values := range [][]byte{lengths, e.classOf} {
		chunks, err := appendChunks(nil, values)
		if err != nil {
			return nil, err
		}
		w.Bytes(chunks)
	}
	w.Bytes(numbers)
	w.Bytes(blocks)
	return w.Data(), nil
}

// extents measures the deferred rules, and the part of one that precedes each block.
func (e *blockEncoder) extents() (whole, before []layout.Extent) {
	g := e.g
	all, before := huge.Make[layout.Extent](len(g.Ends)), make([]layout.Extent, len(e.blocks))
	for symbol, b := range g.Alphabet {
		if all[symbol].Bytes = 1; b == '\n' {
			all[symbol].Lines = 1
		}
	}
	for symbol := uint32(len(g.Alphabet)); int(symbol) < len(all); symbol++ {
		var sum layout.Extent
		for position := int(g.RuleStart(symbol)); position < int(g.Ends[symbol]); position++ {
			if symbol >= e.eager && position&(e.blockSize-1) == 0 {
				before[position/e.blockSize] = sum
			}
			sum.Bytes += all[g.RHS[position]].Bytes
			sum.Lines += all[g.RHS[position]].Lines
		}
		all[symbol] = sum
	}
	return all[e.eager:], before
}
