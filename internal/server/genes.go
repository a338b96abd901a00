package server

// The endpoints align and pcr, whose patterns may also come as a file in the body of a POST.

import (
	"context"
	"errors"
	"io"
	"math"
	"net/http"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// reportQueries is the report that searches nothing, and gives the patterns as they were read.
const reportQueries = "queries"

func (c *call) align(ctx context.Context) error {
	report := c.choice("report", []string{"", string(request.AlignAlleles), string(request.AlignMatrix), string(request.AlignFASTA), string(request.AlignBlast), reportQueries})
	options := request.AlignOptions{AlignOptions: query.AlignOptions{
		MinIdentity: c.percent("min_identity", request.DefaultThreshold), MinCoverage: c.percent("min_coverage", request.DefaultThreshold), Best: c.flag("best"),
	}}
	if report != reportQueries {
		options.Report = request.AlignReport(report)
	}
	return c.searchGenes(ctx, request.Request{Kind: request.Align, Align: options}, report == reportQueries)
}

func (c *call) pcr(ctx context.Context) error {
	report := c.choice("report", []string{"", string(request.PCRSummary), string(request.PCRFASTA), reportQueries})
	options := request.PCROptions{PCROptions: query.PCROptions{
		Mismatches: int(c.number("mismatches", request.DefaultMismatches, 0, maxDifferences)), MaxLength: c.number("max_length", request.DefaultMaxLength, 1, math.MaxInt64),
	}}
	if report != reportQueries {
		options.Report = request.PCRReport(report)
	}
	return c.searchGenes(ctx, request.Request{Kind: request.PCR, PCR: options}, report == reportQueries)
}

func (c *call) searchGenes(ctx context.Context, r request.Request, onlyRead bool) error {
	progress := c.flag("progress")
	switch {
	case progress && c.text("format") != asJSONLines:
		c.failf("progress is for format=%s", asJSONLines)
	case onlyRead && c.page == nil:
		c.failf("report=%s is for format=%s", reportQueries, asJSON)
	}
	search, _, err := c.prepare(ctx, r)
	switch {
	case err != nil:
		return err
	case onlyRead:
		c.page.object = describeQueries(search.Patterns(), r.Kind)
		return nil
	case progress:
		search.Progress = c.download.showProgress()
	}
	return c.run(ctx, search)
}

// describeQueries returns the patterns of a search that has accepted them, each with its assay if it has one.
func describeQueries(list []patterns.Pattern, kind request.Kind) []byte {
	rows := make([]map[string]string, len(list))
	for i, p := range list {
		rows[i] = map[string]string{"id": p.ID, "text": string(p.Text)}
	}
	if kind == request.PCR {
		for i, name := range patterns.AssayNames(list) {
			rows[i]["assay"] = name
		}
	}
	return marshal(map[string]any{"rows": rows})
}

// readUpload gives a search the patterns of the file in the request's body.
func (c *call) readUpload(ctx context.Context, search *request.Search) error {
	reader, err := patterns.Open(ctx, "-", c.upload, patterns.Options{Name: "the file", Target: search.Target(), Notify: c.notify})
	if err == nil {
		defer func() { _ = reader.Close() }() // it was only read
		count, size := 0, 0
		err = search.ReadPatterns(func() (patterns.Pattern, error) {
			p, err := reader.Next()
			if count, size = count+1, size+len(p.ID)+len(p.Text); err == nil && (count > maxUploaded || size > maxUploadBytes) {
				err = &http.MaxBytesError{}
			} else if errors.Is(err, io.EOF) && count == 1 {
				err = errors.New("the file holds no sequences")
			}
			return p, err
		})
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return refusef(http.StatusRequestEntityTooLarge, "a file may have %d sequences, and %d MiB when it is unpacked; send some at a time", maxUploaded, maxUploadBytes>>20)
	}
	return blameClient(http.StatusBadRequest, err)
}
