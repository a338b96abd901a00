package server

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"strings"
	"testing"
)

// In sequenceIndex, sample a has the gene and the product. Sample b has them reversed, with a mismatch in the
// primer and one in every five bases around it. In c the product would start before the record.
const (
	gene  = "ACCGTACCGT" + primer + "ACCGTACCGT"
	assay = "pattern=" + primer + "&pattern=ACGGTACGGTACGGT&max_length=40"
)

func (s site) post(path, body string, headers ...string) reply {
	s.Helper()
	r, err := http.NewRequestWithContext(s.Context(), http.MethodPost, s.url+apiPrefix+"indexes/"+path, strings.NewReader(body))
	must(s, err)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(r)
	must(s, err)
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	must(s, err)
	return reply{response, string(text)}
}

func gzipped(t *testing.T, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	must(t, err)
	must(t, w.Close())
	return packed.String()
}

func TestGenesAndAssays(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil, sequenceIndex(t), textIndex(t))
	s.want(http.StatusOK, "#sample\tquery1\na\t100.00\nb\t86.11\nc\t0\n", "dna/align?report=matrix&format=txt&pattern="+gene)
	s.want(http.StatusOK, `{"assay":"assay","exact":1,"changed":0,"changed-end":1,"no-data":1,"absent":0}`, "dna/pcr?report=summary&"+assay)
	s.want(http.StatusBadRequest, "no nucleotide sequences", "text/align?pattern="+gene)
	s.want(http.StatusBadRequest, "a protein", "dna/align?pattern=MKVLAAGIVPLLE")
	s.want(http.StatusBadRequest, "a forward and a reverse", "dna/pcr?pattern="+primer)
	s.want(http.StatusBadRequest, "nearly anywhere", "dna/pcr?pattern=ACGT&pattern="+primer)

	for _, c := range []struct {
		path, body string
		status     int
		want       string
	}{
		{"dna/align", ">g one\r\n" + gene[:20] + "\r\n" + gene[20:], 200, `{"query":"g","sample":"a","identity":100.00,"coverage":100.00,`},
		{"dna/align?report=queries", gzipped(t, ">g\n"+gene), 200, `[{"id":"g","text":"` + gene + `"}]`},
		{"dna/pcr?report=queries", "name,forward,reverse\nN1," + primer + "," + primer + "\n", 200, `{"assay":"N1","id":"N1_RIGHT",`},
		{"dna/align?format=jsonl&progress", ">g\n" + gene, 200, `"query_end":36}` + "\n" + `{"progress":1}` + "\n"},
		{"dna/align?progress", ">g\n" + gene, 400, "format=jsonl"},
		{"dna/align?pattern=" + gene, ">g\n" + gene, 400, "not both"},
		{"dna/align", "", 400, "no sequences"},
		{"dna/align", ">g\n" + gene + "\n>h\n", 400, `the file: line 3`},
		{"dna/pcr", ">x_F\n" + primer, 400, "x_F"},
		{"dna/align", gzipped(t, ">g\n"+strings.Repeat("A", maxUploadBytes+1)), 413, "16 MiB"},
		{"dna/align", strings.Repeat(">g\nA\n", maxUploaded+1), 413, "100000 sequences"},
		{"dna/count", ">g\n" + gene, 405, "GET"},
	} {
		if got := s.post(c.path, c.body); got.StatusCode != c.status || !strings.Contains(got.text, c.want) {
			t.Errorf("%s with %.40q gives %d %.300s, and should give %d with %s", c.path, c.body, got.StatusCode, got.text, c.status, c.want)
		}
	}
	if got := s.post("dna/align", ">g\n"+gene, "Origin", "https://evil.example"); got.StatusCode != http.StatusForbidden {
		t.Errorf("a form of another origin gets %s", got.Status)
	}
}

func TestAFailureAfterProgressIsTheLastLine(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(o *Options) { o.Limits.DownloadRows = 1 }, sequenceIndex(t))
	got := s.get("dna/pcr?format=jsonl&progress&" + assay).text
	if !strings.HasPrefix(got, `{"progress":0.`) || !strings.Contains(got, "}\n"+`{"error":"a download may have 1 rows`) {
		t.Errorf("got %s", got)
	}
}
