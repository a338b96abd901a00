package main

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/cli/space"
)

// statsLayouts says what the index would take in each layout.
func statsLayouts(r space.Report) string {
	var b strings.Builder
	fmt.Fprintf(&b, "\n%-24s %15s %23s\n", "layout", "bytes", "bits/text byte")
	for _, layout := range r.Layouts {
		note := "estimate for convert --layout " + layout.Name
		if layout.Exact {
			note = "this file"
		}
		fmt.Fprintf(&b, "%-24s %15s %23.4f  %s\n", layout.Name, humanize.Comma(layout.Bytes), r.Bits(layout.Bytes), note)
	}
	return b.String()
}
