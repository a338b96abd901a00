// Package succinct has the structures of the layout compact, each in a file that
// first states its size and the cost of its queries. All are read in place.
//
// They are built on the packages in the folders below: bit vectors (bitvec),
// arrays of narrow integers (packed) and the contents of a section (wire).
package succinct
