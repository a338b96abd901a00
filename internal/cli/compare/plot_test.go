package compare

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestPointsAndLabels(t *testing.T) {
	const awkward = "<b>&\"\x00\xff"
	picture := SVG(Plot{Title: awkward, Points: []Point{
		{Label: awkward, X: 1, Y: 100}, {Label: "b", X: 10, Y: 10}, {Label: "c", X: 100, Y: 1}, {Label: "zero", Y: 1}, {X: math.NaN(), Y: 1},
	}}, Plot{Title: "empty"})
	var svg struct {
		Panels []struct {
			Texts []string `xml:"text"`
			Discs []struct {
				X float64 `xml:"cx,attr"`
				Y float64 `xml:"cy,attr"`
			} `xml:"circle"`
		} `xml:"g"`
	}
	if err := xml.Unmarshal([]byte(picture), &svg); err != nil {
		t.Fatal(err)
	}
	d := svg.Panels[0].Discs
	if len(d) != 3 || d[0].X >= d[1].X || d[0].Y >= d[1].Y || d[1].X != (left+right)/2 || d[1].Y != (top+bottom)/2 {
		t.Errorf("discs at %v", d)
	}
	if !slices.Contains(svg.Panels[0].Texts, `<b>&"\x00\xff`) || strings.Contains(picture, "NaN") {
		t.Errorf("texts %q", svg.Panels[0].Texts)
	}
}

func TestLabelsOfOnePlaceDoNotOverlap(t *testing.T) {
	taken := []box{{195, 145, 205, 155}}
	for range 10 {
		at, _ := placeLabel(Point{Label: "10", X: 200, Y: 150}, taken)
		if slices.ContainsFunc(taken, func(b box) bool { return b.overlap(at) > 0.01 }) {
			t.Fatalf("%v overlaps one of %v", at, taken)
		}
		taken = append(taken, at)
	}
}

func TestEveryAxisHasTicks(t *testing.T) {
	for low := 0.001; low < 1e4; low *= 1.1 {
		for factor := 1.0; factor < 1e5; factor *= 1.3 {
			if ticks := newAxis([]float64{low, low * factor}, 0, 1).ticks(); len(ticks) < 2 || len(ticks) > 7 {
				t.Fatalf("from %g by %g: %v", low, factor, ticks)
			}
		}
	}
}

func TestNumber(t *testing.T) {
	for value, want := range map[float64]string{0: "0", 0.00001234: "0.0000123", 0.30000000000000004: "0.3", 12.34: "12.3", 999.7: "1,000", 23129.4: "23,129"} {
		if got := Number(value); got != want {
			t.Errorf("%v is written %s, want %s", value, got, want)
		}
	}
}
