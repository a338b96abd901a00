package input

import "context"

// Listed is input whose units were listed earlier, perhaps on another machine.
//
// A pipeline.Source is sealed, because these types are not promised. A package
// of this module makes one that reads units by embedding both pipeline.Files and
// a Listing; the pipeline then opens the listing in place of the files.
type Listed interface {
	OpenListed(ctx context.Context) (*Stream, error)
}

// A Listing is some of the units that List or Split gave for a Config.
type Listing struct {
	Config Config
	Units  []Unit
}

// OpenListed implements [Listed].
func (l Listing) OpenListed(ctx context.Context) (*Stream, error) {
	return openUnits(ctx, l.Config, l.Units)
}
