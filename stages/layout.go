package stages

import "context"

// A Layout is a way of storing a sorted grammar.
type Layout interface {
	// Encode returns the sections for g, and changes neither argument. None
	// may be named "grid".
	Encode(ctx context.Context, g *NormalGrammar, o *Order) ([]Section, error)
	// Open reads what Encode wrote, whatever its options were, without
	// copying it. The function section returns a section by name, and checks
	// all of it on the first call; it is safe for concurrent use, and may be
	// kept in order to put off the sections that only some queries need.
	Open(section func(name string) ([]byte, error)) (Reader, error)
}

// A GrammarOnly is a Layout that stores the grammar and nothing to search it by.
// The pipeline runs no order and no grid stage for it, and gives Encode a nil
// order. Its Reader's Decode returns a nil order too, and NewFinder is never
// called: every search goes through its [Rules].
type GrammarOnly interface {
	Layout
	// GrammarOnly marks the layout, and does nothing.
	GrammarOnly()
}

// A Section is a named run of bytes in an index file.
type Section struct {
	Name string
	Data []byte
}

// A Reader is an open layout. It is safe for concurrent use. Documents are
// numbered from 0 in the order of the grammar's roots, and callers keep
// offsets and lengths within them.
type Reader interface {
	// Extract fills dst with the bytes of a document from offset on.
	Extract(dst []byte, document int, offset int64) error
	// Newlines counts the line feeds of a document before offset, which may
	// be its length, in time that does not grow with offset.
	Newlines(document int, offset int64) (int64, error)
	// NewFinder returns the working state for searches by one goroutine.
	NewFinder() (Finder, error)
	// Decode returns the grammar and order that were encoded, up to the
	// numbering of symbols: rows and columns keep their places, so equal
	// strings may not be in ascending order of their entries. It fails unless
	// everything else that the layout stores agrees with them. An [Unpacker]
	// can also do without that check.
	Decode(ctx context.Context) (*NormalGrammar, *Order, error)
}

// An Unpacker is a Reader that can give its grammar back without checking the
// rest of what it stores. That is optional, and makes rebuilding cheaper.
type Unpacker interface {
	Reader
	// Unpack returns what Decode does, but reads only the sections that hold the
	// grammar and the order. Even from a crafted file, each rule that it returns
	// holds only smaller symbols.
	Unpack(ctx context.Context) (*NormalGrammar, *Order, error)
}

// A Finder does the layout's part of a search. It keeps buffers between calls
// and is not safe for concurrent use. Its methods return soon after ctx is done.
type Finder interface {
	// Cuts appends to dst, for each way of cutting a pattern of two bytes or
	// more, the rows that end with the left part and the columns that start
	// with the right part. It may leave out a cut that has no point.
	Cuts(ctx context.Context, pattern []byte, dst []Cut) ([]Cut, error)
	// Count returns the number of occurrences that follow from the primary
	// ones, without enumerating them.
	Count(ctx context.Context, primaries *Primaries) (int64, error)
	// Tally calls add with numbers of occurrences that sum, for each document,
	// to what it holds, in time that is bounded by the grammar and not by the
	// text. Calls come in any order.
	Tally(ctx context.Context, primaries *Primaries, add func(document int, hits int64)) error
	// Locate passes each occurrence to yield once, in any order, in batches
	// that yield may change but not keep, until yield returns false. Its
	// memory does not grow with the number of occurrences.
	Locate(ctx context.Context, primaries *Primaries, yield func([]Hit) bool) error
}

// A Cut splits a pattern in two. Each point in its Rectangle is a primary
// occurrence.
type Cut struct {
	// Left is the length of the pattern's left part.
	Left int
	Rectangle
}

// Primaries are primary occurrences of one pattern.
type Primaries struct {
	// Pattern is what was searched for. A pattern of one byte has no cut: it
	// occurs wherever its terminal rule does, and the other fields are empty.
	Pattern []byte
	// Cuts are some of the pattern's cuts.
	Cuts []Cut
	// Columns holds the points of the cuts, end to end.
	Columns []uint32
	// Ends has an entry for each cut: where its points end in Columns.
	Ends []int
}

// A Hit is an occurrence of a pattern. It will never have other fields.
type Hit struct {
	// Document is the number of the document, from 0.
	Document int
	// Offset is where the occurrence starts in the document, from 0.
	Offset int64
}
