package server

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
)

// numbered names each text by its number.
func numbered(texts [][]byte) (pairs []string) {
	for i, text := range texts {
		pairs = append(pairs, strconv.Itoa(i), string(text))
	}
	return pairs
}

func TestPagesOfHitsAgreeWithAScan(t *testing.T) {
	t.Parallel()
	type hit struct {
		Document   string
		Start, End int64
	}
	for seed, layout := range registry.Builtin().Layouts.Names() {
		docs := oracle.Collection(uint64(seed), 300)
		s := newSite(t, nil, build(t, "x", layout, documents(numbered(docs)...)))
		for two := range slices.Chunk(oracle.Patterns(uint64(seed), docs, 12), 2) {
			var want []hit
			parameters := url.Values{"hex": {"true"}}
			for _, pattern := range two {
				parameters.Add("pattern", hex.EncodeToString(pattern))
				for _, h := range oracle.Locate(docs, pattern) {
					want = append(want, hit{strconv.Itoa(h.Document), h.Offset, h.Offset + int64(len(pattern))})
				}
			}
			parameters.Set("limit", strconv.Itoa(len(want)/5+1))
			if got := allRows[hit](s, "x/locate", parameters); !slices.Equal(got, want) {
				t.Errorf("%s, %q: got %v, want %v", layout, two, got, want)
			}
		}
	}
}

type shownLine struct {
	Document      string
	Line          int
	Parts         []string
	Documents     int
	Before, After []string
}

// linesByScan gives the rows of the endpoint lines for the pattern "ab".
func linesByScan(docs [][]byte, repeats bool) (rows []shownLine) {
	var all [][]string
	for _, doc := range docs {
		all = append(all, strings.Split(strings.TrimSuffix(string(doc), "\n"), "\n"))
	}
	for number, lines := range all {
		for i, line := range lines {
			holds := func(lines []string) bool { return slices.Contains(lines, line) }
			if !strings.Contains(line, "ab") || !repeats && slices.IndexFunc(all, holds) < number {
				continue
			}
			row := shownLine{Document: strconv.Itoa(number), Line: i + 1, Before: lines[max(i-2, 0):i], After: lines[i+1 : min(i+3, len(lines))]}
			row.Parts = strings.Split(strings.ReplaceAll(line, "ab", "|ab|"), "|")
			for _, other := range all {
				if !repeats && holds(other) {
					row.Documents++
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func TestLinesAgreeWithAScan(t *testing.T) {
	t.Parallel()
	for seed, layout := range slices.Repeat(registry.Builtin().Layouts.Names(), 3) {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		docs := make([][]byte, 12)
		for i := range docs {
			for range rng.IntN(16) {
				docs[i] = append(docs[i], []string{"ab", "ab", "c", "é", "\n", "\n"}[rng.IntN(6)]...)
			}
		}
		s := newSite(t, nil, build(t, "x", layout, documents(numbered(docs)...)))
		for _, limit := range []string{"1", "3", "100"} {
			for _, repeats := range []bool{false, true} {
				parameters := url.Values{"pattern": {"ab"}, "context": {"2"}, "limit": {limit}, "repeats": {fmt.Sprint(repeats)}}
				if got, want := allRows[shownLine](s, "x/lines", parameters), linesByScan(docs, repeats); !reflect.DeepEqual(got, want) {
					t.Errorf("%s, %q, %v:\n got %v\nwant %v", layout, docs, parameters, got, want)
				}
			}
		}
	}
}

func TestALongLineIsCutAroundItsMatch(t *testing.T) {
	t.Parallel()
	wide := strings.Repeat("é", maxPageBytes/4+1)
	s := newSite(t, nil, build(t, "x", "", documents("a", strings.Repeat("語", 200)+"\n"+wide+"!needle!"+wide+"\nlast")))
	got := allRows[shownLine](s, "x/lines", url.Values{"pattern": {"needle"}, "context": {"1"}})
	want := []shownLine{{
		Document: "a", Line: 2, Before: []string{strings.Repeat("語", 100) + "…"}, After: []string{"last"},
		Parts: []string{strings.Repeat("é", 99) + "!", "needle", "!" + strings.Repeat("é", 396)},
	}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
	s.want(http.StatusUnprocessableEntity, "too long for a row", "x/grep?pattern=needle")
	s.want(http.StatusOK, `"text":"needle"`, "x/grep?pattern=needle&only_matching")
	var text bytes.Buffer
	for _, row := range allRows[struct{ Text string }](s, "x/extract", url.Values{"document": {"a"}, "offset": {"601"}, "length": {strconv.Itoa(len(wide))}, "limit": {"1"}}) {
		text.WriteString(row.Text)
	}
	if text.String() != wide {
		t.Errorf("the pages of a long range have %d bytes, not %d", text.Len(), len(wide))
	}
}

func TestAnswers(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil, textIndex(t), sequenceIndex(t))
	near := "?both_strands&mismatches=1&pattern=" + primer
	for path, want := range map[string]string{
		"dna/histogram" + near + "&bins=2":                  `[{"start":0,"end":5008,"forward":1,"reverse":1},{"start":5008,"end":10016,"forward":0,"reverse":0}]`,
		"dna/variants" + near + "&format=tsv":               "id\ttext\tdistance\thits\n" + primer + "\t" + primer + "\t0\t1\n" + primer + "\tGATTAGAGGCTTAACG\t1\t1\n",
		"dna/docs" + near + "&by_source&without":            `c.fa","documents":0,"hits":0}],"total":1}`,
		"dna/count?pattern=GATTRCA":                         `"count":1}`,
		"dna/extract?region=a1:5001-5004&format=txt":        ">a1:5001-5004\ngatt\n",
		"text/document?document=v3/app.conf&offset=11":      `"length":46,"offset":11,"line":2,"sequence":false}`,
		"text/document?document=bad%5Cxff%5C%5Cname":        `"length":13`,
		"text/count?pattern=port&glob=v*/*&glob=!v3/*":      `"count":2}`,
		"text/count?pattern=port&glob=v*/*&glob=nothing":    `"warnings":["a glob matches no document`,
		"text/grep?pattern=stray&format=tsv":                "bad\\xff\\\\name\t1\t0\ttrue\tstray \\xff byte\n",
		"text/grep?pattern=port&count&glob=v3/*&format=tsv": "document\tcount\nv3/app.conf\t2\n",
	} {
		s.want(http.StatusOK, want, path)
	}
}

// The commands warn of a pattern that is the name of a file.
func TestAPatternTellsNothingOfTheServersFiles(t *testing.T) {
	t.Parallel()
	path := textIndex(t)
	if got := newSite(t, nil, path).get("text/count?pattern=" + url.QueryEscape(path)); got.StatusCode != http.StatusOK || strings.Contains(got.text, "warnings") {
		t.Error(got.text)
	}
}

func TestBadRequests(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(o *Options) { o.Limits.DownloadRows = 4 }, textIndex(t))
	for path, want := range map[string]string{
		"text/count":                                   "400 give a pattern",
		"text/count?pattern=":                          "400 empty",
		"text/count?pattern=a&ignorecase":              `400 unknown parameter \"ignorecase\"`,
		"text/count?pattern=%zz":                       "400 malformed",
		"text/extract?document=a;b":                    `404 named \"a;b\"`,
		"text/count?pattern=a&regex=maybe":             "400 regex must be true or false",
		"text/count?pattern=(&regex":                   "400 pattern `(`",
		"text/count?pattern=xyz&hex":                   "400 hexadecimal",
		"text/count?pattern=abc&mismatches=1&edits=1":  "400 not both",
		"text/count?pattern=a&limit=10001":             "400 from 1 to 10000",
		"text/count?pattern=a&limit=1&limit=2":         "400 given 2 times",
		"text/count?pattern=a&cursor=x":                "400 cursor",
		"text/count?pattern=a&format=bed":              "400 one of json, jsonl, tsv",
		"text/count?pattern=a&format=tsv&limit=1":      "400 are for format=json",
		"text/count?pattern=a&glob=nothing":            "400 no document's name matches",
		"text/docs?without":                            "400 needs a pattern",
		"text/grep?pattern=a%0Ab":                      "400 line feed",
		"text/mem?pattern=a":                           "400 min_length",
		"text/log?pattern=a":                           `400 "the index records no git history`,
		"text/extract?document=v1/app.conf&reverse":    "400 no opposite strand",
		"text/extract?document=a&region=b":             "400 not both",
		"text/extract?document=nothing":                "404 no document is named",
		"text/document?document=v1/app.conf&offset=99": "404 past the end",
		"other/stats":                                  "404 no index is named",
		"text/locate?pattern=port&format=bed":          "422 may have 4 rows, and this has 5",
		"text/docs?format=tsv":                         "422 may have 4 rows",

		"text/count?" + strings.Repeat("pattern=a&", maxPatterns+1):  "400 the limit is 1000",
		"text/count?pattern=" + strings.Repeat("a", maxAddressBytes): "414 the limit is 262144",
	} {
		status, _ := strconv.Atoi(want[:3])
		s.want(status, want[4:], path)
	}
}

func TestDownloadsStayTextInASpreadsheet(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil, build(t, "a\"b;=c d", "", documents("=SUM(A1)", "=1+2 x\n \"=3\" x\n@x\n-x\tx\n＝x\na=x\n", "+", "-ACG")))
	index := url.PathEscape("a\"b;=c d")
	got := s.get(index + "/grep?pattern=x&format=tsv")
	var texts []string
	for row := range strings.Lines(got.text) {
		cells := strings.Split(strings.TrimSuffix(row, "\n"), "\t")
		texts = append(texts, cells[0]+" "+cells[4])
	}
	name := `\x3dSUM(A1) `
	if want := []string{"document text", name + `\x3d1+2 x`, name + ` \x22=3" x`, name + `\x40x`, name + `\x2dx\tx`, name + `\xef\xbc\x9dx`, name + "a=x"}; !slices.Equal(texts, want) {
		t.Errorf("got %q, want %q", texts, want)
	}
	if got := got.Header.Get("Content-Disposition"); got != "attachment; filename=a_b__c_d-grep-x.tsv" {
		t.Error(got)
	}
	s.want(http.StatusOK, "+\t1\t4\tCGT\t0\t-\n", index+"/locate?pattern=CGT&both_strands&format=bed")
	s.want(http.StatusOK, `"document":"=SUM(A1)"`, index+"/document?document="+url.QueryEscape(`\x3dSUM(A1)`))
}

func TestADownloadThatFailsLateBreaksItsConnection(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(o *Options) { o.Limits.DownloadRows = 5000 }, build(t, "x", "", documents("a", strings.Repeat("line\n", 6000))))
	for _, s.url = range []string{s.url, testkit.Nginx(t, "location / { proxy_pass "+s.url+"; }")} {
		s.want(http.StatusOK, "documents", "x/stats", "Origin", s.url, "Sec-Fetch-Site", "same-origin")
		// What nginx has not passed on when the connection breaks, it answers with 502.
		if got, err := s.do(http.MethodGet, "x/grep?pattern=line&format=jsonl"); err == nil && got.StatusCode == http.StatusOK {
			t.Errorf("%d rows of 6000 look like all", strings.Count(got.text, "\n"))
		}
	}
}

func TestOnlyChoosesWhatAPersonMeans(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"Apache/access.log": "a", "Apache/2024/error.log": "a", "Apache/a.log.1": "a", "ssh.log": "a",
		"all.fa": ">hCoV/Mexico/1 from Cancún\nACGTACGTAC\n", "s12.fa": ">c\nACGTACGTAC\n", "s3.fa": ">c12\nACGTACGTAC\n>d\nGGCCTTAAGG\n",
	} {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	s := newSite(t, nil, build(t, "x", "", pipeline.Files{Dir: dir, Paths: []string{"."}}))
	for only, want := range map[string]string{
		"mexico": "hCoV/Mexico/1", "*Mexico*": "hCoV/Mexico/1", " CANCÚN ": "hCoV/Mexico/1", "12": "c", "c1?": "c12", "ssh ": "ssh.log",
		"apache/*.log": "Apache/2024/error.log Apache/access.log", "**/a*.log": "Apache/2024/error.log Apache/access.log", "!.log": "hCoV/Mexico/1 c c12 d",
	} {
		var got []string
		for _, row := range allRows[struct{ Document string }](s, "x/docs", url.Values{"only": {only}}) {
			got = append(got, row.Document)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q chooses %q, not %s", only, got, want)
		}
	}
	s.want(http.StatusBadRequest, "has a name like", "x/docs?only=[nothing")
}
