package compare

import (
	"fmt"
	"html"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// A Plot is one panel of a scatter plot with logarithmic axes. Every point carries
// its label, so no meaning rests on colour.
type Plot struct {
	Title, XLabel, YLabel string
	// Points that are not positive on both axes have no place, and are left out.
	Points []Point
}

// A Point is a disc, or if Hollow the outline of a square.
type Point struct {
	Label  string
	X, Y   float64
	Hollow bool
}

// A panel is small, so that its text stays readable when a phone shrinks it.
const (
	width, height = 400, 300
	left, right   = 76, width - 14
	top, bottom   = 32, height - 46
)

const style = `<style>
.plot{--paper:#fff;--ink:#1f2328;--rule:#d8dee4;--mark:#0b62c4;font:13px system-ui,sans-serif}
@media (prefers-color-scheme:dark){.plot{--paper:#14181d;--ink:#e6edf3;--rule:#39414a;--mark:#6cb6ff}}
.plot .paper{fill:var(--paper,#fff)}.plot text{fill:var(--ink,#000)}.plot .title{font-weight:600;font-size:14px}
.plot .rule{stroke:var(--rule,#ccc);fill:none}.plot .leader{stroke:var(--ink,#000);stroke-width:.6}
.plot .disc{fill:var(--mark,#000);stroke:var(--paper,#fff)}.plot .square{fill:var(--paper,#fff);stroke:var(--ink,#000);stroke-width:1.6}
.plot .label{paint-order:stroke;stroke:var(--paper,none);stroke-width:3}
</style>`

// SVG returns the plots as one picture, two to a row. It is valid as a file and
// within HTML, and follows the reader's light or dark scheme.
func SVG(plots ...Plot) string {
	var b strings.Builder
	var titles []string
	for _, p := range plots {
		titles = append(titles, p.Title)
	}
	w, h := width*min(len(plots), 2), height*((len(plots)+1)/2)
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" class="plot" role="img" aria-label="%s" width="%d" height="%d" viewBox="0 0 %[2]d %[3]d">`+"\n%s\n",
		escape(strings.Join(titles, "; ")), w, h, style)
	fmt.Fprintf(&b, `<rect class="paper" width="%d" height="%d"/>`+"\n", w, h)
	for i, p := range plots {
		fmt.Fprintf(&b, `<g transform="translate(%d %d)">`+"\n", i%2*width, i/2*height)
		p.draw(&b)
		b.WriteString("</g>\n")
	}
	return b.String() + "</svg>\n"
}

func escape(s string) string { return html.EscapeString(safetext.Message(s)) }

func text(b *strings.Builder, x, y float64, attributes, s string) {
	fmt.Fprintf(b, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, escape(s))
}

func line(b *strings.Builder, class string, x1, y1, x2, y2 float64) {
	fmt.Fprintf(b, `<path class="%s" d="M%.1f %.1fL%.1f %.1f"/>`+"\n", class, x1, y1, x2, y2)
}

func (p Plot) draw(b *strings.Builder) {
	const centred = `text-anchor="middle"`
	text(b, left, top-12, `class="title"`, p.Title)
	text(b, (left+right)/2, height-10, centred, p.XLabel)
	text(b, -(top+bottom)/2, 16, centred+` transform="rotate(-90)"`, p.YLabel)
	fmt.Fprintf(b, `<rect class="rule" x="%d" y="%d" width="%d" height="%d"/>`+"\n", left, top, right-left, bottom-top)
	var points []Point
	var xs, ys []float64
	for _, point := range p.Points {
		if point.X > 0 && point.Y > 0 && !math.IsInf(point.X*point.Y, 0) {
			points, xs, ys = append(points, point), append(xs, point.X), append(ys, point.Y)
		}
	}
	if len(points) == 0 {
		text(b, (left+right)/2, (top+bottom)/2, centred, "nothing was measured")
		return
	}
	x, y := newAxis(xs, left, right), newAxis(ys, bottom, top)
	for _, tick := range x.ticks() {
		line(b, "rule", x.place(tick), top, x.place(tick), bottom)
		text(b, x.place(tick), bottom+16, centred, Number(tick))
	}
	for _, tick := range y.ticks() {
		line(b, "rule", left, y.place(tick), right, y.place(tick))
		text(b, left-5, y.place(tick)+4, `text-anchor="end"`, Number(tick))
	}
	for i := range points {
		points[i].X, points[i].Y = x.place(xs[i]), y.place(ys[i])
	}
	drawPoints(b, points)
}

// drawPoints takes points in the units of the picture.
func drawPoints(b *strings.Builder, points []Point) {
	var taken []box
	for _, p := range points {
		taken = append(taken, box{p.X - 5, p.Y - 5, p.X + 5, p.Y + 5})
	}
	for _, p := range points {
		at, far := placeLabel(p, taken)
		if taken = append(taken, at); far {
			line(b, "leader", p.X, p.Y, min(max(p.X, at.x0), at.x1), min(max(p.Y, at.y0), at.y1))
		}
		text(b, (at.x0+at.x1)/2, at.y1-3, `class="label" text-anchor="middle"`, p.Label)
	}
	for _, p := range points {
		if p.Hollow {
			fmt.Fprintf(b, `<rect class="square" x="%.1f" y="%.1f" width="8" height="8"/>`+"\n", p.X-4, p.Y-4)
		} else {
			fmt.Fprintf(b, `<circle class="disc" cx="%.1f" cy="%.1f" r="5"/>`+"\n", p.X, p.Y)
		}
	}
}

type box struct{ x0, y0, x1, y1 float64 }

func (a box) overlap(b box) float64 {
	return max(0, min(a.x1, b.x1)-max(a.x0, b.x0)) * max(0, min(a.y1, b.y1)-max(a.y0, b.y0))
}

// placeLabel returns the nearest free place around a point, or else the least
// crowded, and whether it is so far off as to need a line.
func placeLabel(p Point, taken []box) (best box, far bool) {
	const near, letter, tall = 7.0, 7.6, 14.0
	wide, least := letter*float64(utf8.RuneCountInString(p.Label))+2, math.Inf(1)
	for gap := near; gap < 70; gap += tall {
		for _, side := range [][2]float64{{1, 0}, {-1, 0}, {0, -1}, {0, 1}, {1, -1}, {1, 1}, {-1, -1}, {-1, 1}} {
			x, y := p.X+side[0]*(gap+wide/2), p.Y+side[1]*(gap+tall/2)
			at := box{x - wide/2, y - tall/2, x + wide/2, y + tall/2}
			covered := wide*tall - at.overlap(box{left, top, right, bottom})
			for _, other := range taken {
				covered += at.overlap(other)
			}
			if covered < least-0.01 {
				best, far, least = at, gap > near, covered
			}
		}
	}
	return best, far
}
