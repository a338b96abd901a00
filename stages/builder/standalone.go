package builder

// A Standalone is a Builder that needs no input, because its text exists as a
// grammar already. Its Build is given an empty stream, and whatever the grammar
// generates is indexed as one document.
type Standalone interface {
	Builder
	// DocumentName returns the name of that document.
	DocumentName() string
}
