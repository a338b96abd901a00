package compare

import (
	"bytes"
	"cmp"
	_ "embed" // for the template
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

//go:embed page.html
var pageTemplate string

// CheckPage says early whether a page can go to path. It must not replace
// another kind of file, such as an input named right after the flag.
func CheckPage(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		_, err = os.Stat(filepath.Dir(path))
		return err
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a directory; name a file", path)
	case info.Size() == 0:
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	const doctype = "<!doctype html"
	start, err := io.ReadAll(io.LimitReader(file, int64(len(doctype))))
	if err == nil && !strings.EqualFold(string(start), doctype) {
		err = fmt.Errorf("%s exists and is no HTML page; name another file, or remove it", path)
	}
	return err
}

// Page returns the report as HTML that needs no other file, and has no script.
func (r *Report) Page() ([]byte, error) {
	page, err := template.New("page").Funcs(template.FuncMap{
		"field": safetext.Field, "message": safetext.Message, "comma": humanize.Comma, "number": Number,
		"columns": func() []string { return columns }, "plots": r.plots, "breakdown": r.breakdown,
	}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	err = page.Execute(&b, r)
	return b.Bytes(), err
}

func (r *Report) plots() (pictures []template.HTML) {
	for _, kind := range []struct {
		title, unit string
		time        func(*Timings) float64
	}{
		{"First search", "ms to open and count", func(q *Timings) float64 { return q.OpenCount / 1000 }},
		{"Locate", "µs per pattern", func(q *Timings) float64 { return q.Locate }},
		{"Count", "µs per pattern", func(q *Timings) float64 { return q.Count }},
		{"Extract", "µs per 100 bytes", func(q *Timings) float64 { return q.Extract100 }},
	} {
		p := Plot{Title: kind.title, XLabel: "index file, MB", YLabel: kind.unit}
		for _, result := range r.Results {
			if result.Queries != nil {
				p.Points = append(p.Points, Point{
					Label: strconv.Itoa(result.Number), Hollow: result.Status == Differs,
					X: float64(result.Index.FileBytes) / 1e6, Y: kind.time(result.Queries),
				})
			}
		}
		if len(p.Points) > 0 {
			pictures = append(pictures, template.HTML(SVG(p))) // which escapes its text
		}
	}
	return pictures
}

// A part is a section with its bar, both in percent.
type part struct {
	request.SectionSizes
	Share, Bar string
}

// breakdown lists an index's sections, the largest first. Bars have one scale
// throughout the page.
func (r *Report) breakdown(index *request.Sizes) (parts []part) {
	var longest int64
	for _, result := range r.Results {
		if result.Index != nil {
			for _, section := range result.Index.Sections {
				longest = max(longest, section.Bytes)
			}
		}
	}
	percent := func(bytes, of int64) string { return fmt.Sprintf("%.1f", 100*float64(bytes)/float64(of)) }
	for _, section := range index.Sections {
		parts = append(parts, part{section, percent(section.Bytes, index.FileBytes), percent(section.Bytes, longest)})
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return parts
}
