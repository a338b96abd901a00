// Package stages holds the contracts between the stages of a build: the
// interface of each, and the data that one passes to the next. In running order:
//
//	Stage       Interface     Takes                  Gives
//	builder     Builder       Documents              a Grammar
//	preprocess  Preprocessor  a Grammar              a NormalGrammar
//	order       Sorter        a NormalGrammar        an Order
//	structures  Layout        both of those          Sections, which open as a Reader
//	grid        Grid          Points                 one more, which opens as a Reporter
//
// Any layout works with any grid. The packages in the folders below this one have
// each stage's built-in implementations, and name its contract by aliases:
// builder.Builder is [Builder].
//
// A stage learns what it may use, and reports its progress, through the [Env] of
// its context. It logs through hclog.FromContext(ctx).
//
// Sections may have been crafted. Code that reads them must never loop without
// end, allocate by an unchecked size or touch memory outside them. It returns
// an error that wraps structures.ErrCorrupt where it sees nonsense, and may instead
// let an index go out of range: package query turns that panic into ErrCorrupt.
package stages
