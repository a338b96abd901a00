// Package transfer converts between the stages' values and the messages of the
// plugin protocol, for the host and for the plugin alike.
package transfer

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// ChunkSize is how many bytes of text or of an array go in one message. For any
// message over 32 KiB gRPC clears a pooled buffer of 1 MiB, at each end, so a
// message should nearly fill one.
const ChunkSize = 1<<20 - 16<<10

// Arrays ties arrays of the protocol to the slices that hold them.
type Arrays []array

type array interface {
	id() pb.Array
	send(to func(*pb.Chunk) error) error
	extend(data []byte) error
}

// Of ties one array to a slice.
func Of[T byte | uint32 | int64](id pb.Array, elements *[]T) Arrays {
	return Arrays{slice[T]{id, elements}}
}

// Grammar gives the arrays of a builder's grammar.
func Grammar(g *builder.Grammar) Arrays {
	return slices.Concat(Of(pb.Array_ARRAY_RHS, &g.RHS), Of(pb.Array_ARRAY_ENDS, &g.Ends), Of(pb.Array_ARRAY_START, &g.Start))
}

// Uncut gives the arrays that a preprocessor takes.
func Uncut(g *builder.Grammar, lengths *[]int64) Arrays {
	return slices.Concat(Grammar(g), Of(pb.Array_ARRAY_LENGTHS, lengths))
}

// Normal gives the arrays of a grammar in normal form.
func Normal(g *preprocess.Grammar) Arrays {
	return slices.Concat(Of(pb.Array_ARRAY_ALPHABET, &g.Alphabet), Of(pb.Array_ARRAY_RHS, &g.RHS),
		Of(pb.Array_ARRAY_ENDS, &g.Ends), Of(pb.Array_ARRAY_ROOTS, &g.Roots))
}

// Order gives the arrays of an order.
func Order(o *order.Order) Arrays {
	return slices.Concat(Of(pb.Array_ARRAY_ROWS, &o.Rows), Of(pb.Array_ARRAY_COLUMNS, &o.Columns))
}

// Points gives the arrays of a grid's points.
func Points(p *structures.Points) Arrays {
	return slices.Concat(Of(pb.Array_ARRAY_ROW_OF, &p.RowOf), Of(pb.Array_ARRAY_WEIGHTS, &p.Weights))
}

// Section gives the array of a grid's section.
func Section(section *[]byte) Arrays { return Of(pb.Array_ARRAY_SECTION, section) }

// Send passes every array on in chunks, which must not be kept.
func (arrays Arrays) Send(to func(*pb.Chunk) error) error {
	for _, a := range arrays {
		if err := a.send(to); err != nil {
			return err
		}
	}
	return nil
}

// Receive appends a chunk to its array.
func (arrays Arrays) Receive(chunk *pb.Chunk) error {
	for _, a := range arrays {
		if a.id() == chunk.GetArray() {
			return a.extend(chunk.GetData())
		}
	}
	return fmt.Errorf("array %v has no place in this call", chunk.GetArray())
}

type slice[T byte | uint32 | int64] struct {
	array    pb.Array
	elements *[]T
}

func (s slice[T]) id() pb.Array { return s.array }

func (s slice[T]) send(to func(*pb.Chunk) error) error {
	var data []byte
	for part := range slices.Chunk(*s.elements, ChunkSize/binary.Size(T(0))) {
		var err error
		if data, err = binary.Append(data[:0], binary.LittleEndian, part); err != nil {
			return err
		}
		if err := to(&pb.Chunk{Array: s.array, Data: data}); err != nil {
			return err
		}
	}
	return nil
}

func (s slice[T]) extend(data []byte) error {
	width := binary.Size(T(0))
	if len(data)%width != 0 {
		return fmt.Errorf("a chunk of %v has %d bytes, which is no multiple of %d", s.array, len(data), width)
	}
	old, added := len(*s.elements), len(data)/width
	*s.elements = slices.Grow(*s.elements, added)[:old+added]
	_, err := binary.Decode(data, binary.LittleEndian, (*s.elements)[old:])
	return err
}
