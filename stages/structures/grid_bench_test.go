package structures_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// BenchmarkGridsOnRealData times each grid alone, on the points of the
// collections in the folder GIDX_DATA.
func BenchmarkGridsOnRealData(b *testing.B) {
	folder := os.Getenv("GIDX_DATA")
	if folder == "" {
		b.Skip("GIDX_DATA is not set")
	}
	grids := []struct {
		name string
		grid structures.Grid
	}{
		{"scan", structures.Scan{}}, {"wavelet", structures.Wavelet{}}, {"bose", structures.Bose{}},
		{"ball-2", structures.Ball{Base: 2}}, {"ball-5", structures.Ball{Base: 5}}, {"ball-32", structures.Ball{Base: 32}},
	}
	for _, path := range must(filepath.Glob(filepath.Join(folder, "*.zst"))) {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		b.Run(name, func(b *testing.B) {
			stream := must(input.Open(b.Context(), input.Config{Paths: []string{path}}))
			defer func() { _ = stream.Close() }()
			docs := &measuredStream{Documents: stream}
			raw := must(builder.ChunkedRePair{}.Build(b.Context(), docs))
			g, o := sortSample(b.Context(), samples.Sample{Grammar: raw, Lengths: docs.lengths})
			points := structures.PointsOf(g, o)
			reader, _ := store(b.Context(), g, o, structures.Fast{}, structures.Scan{}).mustOpen(b)
			rows, columns := points.Rows, uint32(len(points.RowOf))
			shapes := []struct {
				name       string
				rectangles []structures.Rectangle
			}{
				{"few-rows", rectanglesAround(points, 4, columns/16)},
				{"few-columns", rectanglesAround(points, rows/16, 16)},
				{"wide", rectanglesAround(points, rows/16, columns/16)},
				{"m8", rectanglesOfPatterns(b, reader, docs.lengths, 8)},
				{"m32", rectanglesOfPatterns(b, reader, docs.lengths, 32)},
			}
			for _, grid := range grids {
				reporter, section := openPoints(b, grid.grid, points)
				for _, shape := range shapes {
					b.Run(shape.name+"/"+grid.name, func(b *testing.B) {
						benchmarkReporting(b, reporter, shape.rectangles)
						b.ReportMetric(8*float64(len(section))/float64(columns), "bits/point")
					})
				}
			}
		})
	}
}

// rectanglesAround returns rectangles of one size, each around a random point.
func rectanglesAround(points *structures.Points, rows, columns uint32) []structures.Rectangle {
	rng, rectangles := rand.New(rand.NewPCG(1, 1)), make([]structures.Rectangle, 2000)
	around := func(centre, length, limit uint32) (start, end uint32) {
		end = min(max(centre+length/2+1, length), limit)
		return end - min(length, end), end
	}
	for i := range rectangles {
		r, column := &rectangles[i], rng.IntN(len(points.RowOf))
		r.RowStart, r.RowEnd = around(points.RowOf[column], rows, points.Rows)
		r.ColumnStart, r.ColumnEnd = around(uint32(column), columns, uint32(len(points.RowOf)))
	}
	return rectangles
}

// rectanglesOfPatterns returns the rectangles that searches ask for, of 1,000
// patterns of up to m bytes sampled from the text.
func rectanglesOfPatterns(b *testing.B, reader structures.Reader, lengths []int64, m int64) (rectangles []structures.Rectangle) {
	rng, finder := rand.New(rand.NewPCG(2, 2)), must(reader.NewFinder())
	for range 1000 {
		document := rng.IntN(len(lengths))
		pattern := make([]byte, min(m, lengths[document]))
		if len(pattern) < 2 {
			continue
		}
		if err := reader.Extract(pattern, document, rng.Int64N(lengths[document]-int64(len(pattern))+1)); err != nil {
			b.Fatal(err)
		}
		for _, cut := range must(finder.Cuts(b.Context(), pattern, nil)) {
			rectangles = append(rectangles, cut.Rectangle)
		}
	}
	return rectangles
}

func benchmarkReporting(b *testing.B, reporter structures.Reporter, rectangles []structures.Rectangle) {
	var found structures.Found
	reported := 0
	for b.Loop() {
		for i := range rectangles {
			found.Columns, found.Ends = found.Columns[:0], found.Ends[:0]
			if err := reporter.Report(b.Context(), rectangles[i:i+1], &found); err != nil {
				b.Fatal(err)
			}
			reported += len(found.Columns)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(reported), "ns/point")
	b.ReportMetric(float64(reported)/float64(b.N*len(rectangles)), "points/rectangle")
}
