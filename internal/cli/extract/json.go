package extract

import (
	"fmt"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// appendJSON appends an object for a piece, so that no reader of a long region
// has to hold all of it.
func appendJSON(dst []byte, c *catalog.Catalog, document query.Document, pc piece, text []byte) ([]byte, error) {
	dst = c.AppendJSON(append(dst, '{'), pc.Doc)
	dst = fmt.Appendf(dst, `,"start":%d,"end":%d,`, pc.offset(), pc.offset()+int64(len(text)))
	if pc.Reverse {
		dst = append(dst, `"strand":"-",`...)
	}
	if document.Sequence {
		dst = append(safetext.AppendMember(dst, "header", document.Header), ',')
	}
	return append(safetext.AppendMember(dst, "text", text), "}\n"...), c.Err()
}
