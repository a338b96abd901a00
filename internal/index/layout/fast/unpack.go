package fast

import (
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Unpack returns the grammar and its order as stored, without the test of
// [Index.Decode]. Sections that are fresh from [Encode] cannot fail that test.
func (x *Index) Unpack() (*preprocess.Grammar, *order.Order, error) {
	s, err := x.sides()
	if err != nil {
		return nil, nil, err
	}
	o := new(order.Order)
	g, err := x.rules.decode(o)
	if err != nil {
		return nil, nil, err
	}
	return g, o, x.decodeColumns(s, g, o)
}
