package regex

import (
	"errors"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/stages"
)

// A scan's results all come from one walker, the leader, which reads the
// documents in order. Once it has worked for a while it stops, and all threads
// fill the memo for the text ahead. The leader then passes over most of that by
// the memo. A helper that starts within a document has to guess the state
// there. A wrong guess loses a little time and nothing else, since an effect is
// only used in the state that it was worked out for.

// Tests lower these.
var (
	// pollWork is how many steps a walker takes between looks at its context.
	pollWork = 1 << 14
	// pollsAlone is how many of those the leader takes before it calls for help,
	// so that a short scan starts no threads.
	pollsAlone = 4
)

const (
	// sharesPerThread is how finely a segment is divided among the threads.
	sharesPerThread = 16
	// batchSize is the size of the grammars that are helped with at a time, unless
	// one is larger. It bounds the memos that are held.
	batchSize = 1 << 22
)

// errNoHelp ends a helper's share once the automaton's cache is full: what it
// would work out could not be kept.
var errNoHelp = errors.New("the cache is full")

// poll is called now and then during a walk.
func (w *walker) poll() error {
	s := w.scan
	w.work = 0
	if !w.leader && w.full.Load() {
		return errNoHelp
	}
	if w.leader && s.Threads > 1 && s.currentPiece().Segment >= s.helped {
		s.polls++
		if s.polls > pollsAlone {
			s.help()
		}
	}
	return s.ctx.Err()
}

// A share is a helper's task: some pieces of a segment, or else a part of a
// large one, which is a symbol or some blocks of its rule.
type share struct {
	segment            int
	fromPiece, toPiece int
	isPart             bool
	symbol             uint32
	fromBlock, toBlock int
}

// help fills the memos from the leader's piece to the end of a batch of
// segments. It drops errors, which the leader meets again if they matter.
func (s *scan) help() {
	at := s.currentPiece()
	end, size := at.Segment, int64(0)
	for end < len(s.Segments) && size < batchSize {
		size += s.Segments[end].Size
		end++
	}
	s.helped, s.polls = end, 0

	// To open a segment can take long, so the threads share that work too.
	lists := make([][]share, end-at.Segment)
	s.inParallel(len(lists), func(w *walker, i int) {
		firstPiece := 0
		if i == 0 {
			firstPiece = at.Number
		}
		_ = s.Segments[at.Segment+i].Guard(func() (err error) {
			lists[i], err = w.divide(at.Segment+i, firstPiece)
			return err
		})
	})
	var shares []share
	for _, list := range lists {
		shares = append(shares, list...)
	}
	s.inParallel(len(shares), func(w *walker, i int) {
		_ = s.Segments[shares[i].segment].Guard(func() error { return w.doShare(shares[i]) })
	})
}

// inParallel does tasks on all threads, each of which has a walker of its own. It
// leaves the rest undone once the scan is cancelled or its cache is full.
func (s *scan) inParallel(tasks int, do func(w *walker, task int)) {
	walkers := make([]*walker, s.Threads)
	_ = parallel.Do(s.Threads, tasks, func(thread, task int) error {
		if walkers[thread] == nil {
			walkers[thread] = &walker{machine: s.dfa.newMachine(), scan: s}
		}
		err := walkers[thread].poll()
		if err == nil {
			do(walkers[thread], task)
		}
		return err
	})
}

// divide returns shares of about equal length for a segment's pieces from one on.
func (w *walker) divide(number, firstPiece int) ([]share, error) {
	segment := &w.scan.Segments[number]
	g, err := w.scan.grammar(number)
	if err != nil {
		return nil, err
	}
	size := max(segment.TextBytes/int64(sharesPerThread*w.scan.Threads), 1)
	var shares []share
	var gathered int64
	for piece := firstPiece; piece < segment.Pieces; piece++ {
		var length int64
		if root := g.Root(piece); root != stages.Empty && segment.Kind(piece) != 0 {
			length = g.Length(root)
		}
		if length > 2*size {
			parts, err := w.divideSymbol(g, g.Root(piece), size, share{segment: number, fromPiece: piece, isPart: true})
			if err != nil {
				return nil, err
			}
			shares, gathered = append(shares, parts...), 0
			continue
		}
		if gathered == 0 || gathered >= size {
			if length == 0 {
				continue
			}
			shares, gathered = append(shares, share{segment: number, fromPiece: piece}), 0
		}
		shares[len(shares)-1].toPiece = piece + 1
		gathered += length
	}
	return shares, nil
}

// divideSymbol returns shares like part for the expansion of a root. It leaves
// the short symbols between them to the leader.
func (w *walker) divideSymbol(g *grammar, root uint32, size int64, part share) ([]share, error) {
	const most = 1 << 12 // symbols to look at, however tall the grammar is
	var shares []share
	pending := []uint32{root}
	for i := 0; i < min(len(pending), most); i++ {
		part.symbol, part.fromBlock, part.toBlock = pending[i], 0, 0
		length := g.Length(part.symbol)
		if length <= 2*size {
			shares = append(shares, part)
			continue
		}
		f, err := w.enterSymbol(g, part.symbol)
		if f == nil {
			return shares, err
		}
		if f.long != nil {
			blocks := max(int(int64(f.end)/(length/size)), 1)
			for ; part.fromBlock < f.end; part.fromBlock = part.toBlock {
				part.toBlock = min(part.fromBlock+blocks, f.end)
				shares = append(shares, part)
			}
			continue
		}
		for _, child := range w.symbols[f.first:] {
			if g.Length(child) >= size/int64(blockSize) {
				pending = append(pending, child)
			}
		}
	}
	return shares, nil
}

// enterSymbol starts a walk inside a symbol, and returns its frame, or nil for
// a leaf.
func (w *walker) enterSymbol(g *grammar, symbol uint32) (*frame, error) {
	w.enterRoot(g, symbol)
	w.frames[0].next++
	length, _, size, err := w.describe(symbol)
	if err != nil || size == 0 {
		return nil, err
	}
	if err := w.enterRule(symbol, length, size); err != nil {
		return nil, err
	}
	return &w.frames[1], nil
}

func (w *walker) doShare(sh share) error {
	s := w.scan
	g, err := s.grammar(sh.segment)
	if err != nil {
		return err
	}
	walk := func(kind match.Kinds) error {
		w.state, w.seen, w.stopAt = s.dfa.start(kind, edgeSide), 0, s.quota
		if kind == match.Sequence && s.dfa.goal <= otherLines { // it has one line
			w.stopAt = 1
		}
		_, err := w.walk()
		return err
	}
	kindOf := s.Segments[sh.segment].Kind
	if sh.isPart {
		w.enterRoot(g, sh.symbol)
		if sh.toBlock > 0 {
			f, err := w.enterSymbol(g, sh.symbol)
			if f == nil {
				return err
			}
			f.next, f.end, f.in = sh.fromBlock, sh.toBlock, uncached
		}
		return walk(kindOf(sh.fromPiece))
	}
	for piece := sh.fromPiece; piece < sh.toPiece; piece++ {
		if root, kind := g.Root(piece), kindOf(piece); root != stages.Empty && kind != 0 {
			w.enterRoot(g, root)
			if err := walk(kind); err != nil {
				return err
			}
		}
	}
	return nil
}
