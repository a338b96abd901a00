//go:build !race

package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// TestPage drives the page in one browser, for all its parts.
func TestPage(t *testing.T) {
	t.Parallel()
	tab := startBrowser(t)
	var long strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&long, "entrée %d\n", i+1)
	}
	s := newSite(t, nil, textIndex(t), sequenceIndex(t), historyIndex(t), geneIndex(t), build(t, "long", "", documents("log", long.String())))
	for name, test := range map[string]func(browser){
		"lines": testLines, "hostile text": testHostileText, "sequences": testSequences, "history": testHistory,
		"long document": testLongDocument, "states": testStates, "narrow and dark": testNarrowAndDark, "token": testToken,
		"genes": testGenes, "assays": testAssays, "saved tables": testSavedTables, "form": testForm, "place": testPlace,
	} {
		t.Run(name, func(t *testing.T) { test(browser{site{t, s.Server, s.url}, chromium{tab}, tab}) })
	}
}

// testLines uses only the keyboard.
func testLines(b browser) {
	b.open("in", "v")
	b.shows(".result", "v1/app.conf", "v2/app.conf", "v3/app.conf")
	b.await("document.activeElement.name", "q")
	b.shows(".options label:not([hidden]):has([type=checkbox])", " Ignore case", " Whole words", " Regular expression")
	b.press("port" + kb.Enter)
	b.shows("#status", "4 lines in 3 of 3 documents")
	b.await(`new URLSearchParams(location.search).get("q")`, "port")
	b.shows(".file h2", "v1/app.conf", "v3/app.conf")
	b.shows(".line .text", "# settings", "port = 80", "host = a", "debug = true", "port = 80", "host = b", "admin port = 81")
	b.shows("mark", "port", "port")
	b.shows(".copies", "in 3 documents")
	if got := b.download("format=tsv"); !strings.HasSuffix(got, "v3/app.conf\t4\t30\ttrue\tadmin port = 81\n") {
		b.Errorf("the download is %q", got)
	}

	if got := b.download("format=txt"); got != "port = 80\nport = 80\nport = 80\nadmin port = 81\n" {
		b.Errorf("the lines are %q", got)
	}

	b.press(kb.ArrowDown + "jkj" + kb.Enter)
	b.shows(".viewer .target", "4admin port = 81")
	b.shows(".viewer mark", "port")
	b.value("history.back()")
	b.await("document.activeElement.textContent", "4")
	b.press("/")
	b.await("document.activeElement.name", "q")
	b.value("document.activeElement.select()") // chromedp types a key even if the page has dealt with it
	b.press("HOST" + kb.Tab + kb.Tab + " ")
	b.shows("mark", "host", "host")

	b.do(chromedp.Reload())
	b.shows("mark", "host", "host")
	b.click(`#tabs a[href*="view=documents"]`)
	b.shows("h2", "Documents with a hit · 3", "Documents without a hit · none")
	b.click(".result")
	b.shows(".file h2, #tabs .chip", "Only in v1/app.conf ✕", "v1/app.conf")
	for _, part := range []string{"pp.co", "app.conf", "/app", "/app.conf"} {
		b.open("in", "!"+part, "q", "port")
		b.shows(".file h2", markup)
	}
}

func testHostileText(b browser) {
	b.open("q", markup)
	b.shows("mark", markup)
	b.shows(".file h2", markup)
	b.shows(".line .text", "a port "+markup+" <U+202E>etc")
	b.click(".result")
	b.shows(".viewer h2", markup)
	b.await("document.images.length + document.title", "0"+markup+" · text · gidx")
	b.await(`(() => { try { document.body.innerHTML = "<b>" } catch (e) { return e.name } })()`, "TypeError")

	b.open("q", "byte")
	b.click(".result")
	b.shows(".viewer .text", "stray \ufffd byte")
	b.shows(".viewer mark", "byte")
}

func testSequences(b browser) {
	b.open("index", "dna", "q", primer, "allow", "mismatches-1")
	b.shows("#status", "2 hits in 2 of 3 samples")
	b.shows(".bases", primer, "GATTAGAGGCTTAACG")
	b.await(`[...document.querySelectorAll(".bases mark")].map(m => m.title)`, "G for C, at 6")
	b.shows(".columns section:first-child .result", "a", "b")
	b.shows(".columns section:last-child .result", "c")
	b.shows("g:has(.up):has(.down) title", "4,957–5,040: 1 forward, 1 reverse")
	if got, want := b.download("format=bed"), fmt.Sprintf("a1\t5000\t5016\t%s\t0\t+\t%[1]s\nb1\t5000\t5016\t%[1]s\t1\t-\tGATTAGAGGCTTAACG\n", primer); got != want {
		b.Errorf("the download is %q, not %q", got, want)
	}
	if got := b.download("samples=true"); !strings.Contains(got, "\nb1\tb\t5000\t") {
		b.Errorf("the download is %q", got)
	}
	b.click(".columns .result")
	b.shows("td", "a1", "a", "5,001", "5,016", "+", primer)
	b.click("td .result")
	b.shows(".viewer mark", "gattacaggc", "ttaacg")

	// A variant leads to its samples, and its hit is on the reverse strand.
	b.open("index", "dna", "q", "5'-FAM-GAT TAC AGG CTT AAC R-3'", "allow", "mismatches-1")
	b.await(`[...document.querySelectorAll(".bases mark")].map(m => m.title)`, "G for C, at 6")
	b.click("tr:nth-child(2) .result:has(.bases)")
	b.shows(".columns section:first-child .result", "b")
	b.await("document.forms[0].allow.value", "mismatches-1")
	b.click(".columns .result")
	b.click(`.result[href*="doc="]`)
	b.await(`document.getElementById("status").textContent.includes("5,001–5,016, on the reverse strand")`, "true")

	b.open("index", "dna", "q", "GGGGGGGGGGGGGGGG")
	b.shows("#status, h2", "Nothing was found.", "Samples with a hit · none", "Samples without a hit · 3")

	// "Only in" takes a sample's name, or else a record's.
	for filter, want := range map[string]string{"a.fa": "1 hit in 1 of 1 sample", "!b.fa": "1 hit in 1 of 2 samples", "?1": "1 hit in 1 of 3 samples"} {
		b.open("index", "dna", "q", primer, "in", filter)
		b.shows("#status", want)
	}
	b.open("index", "dna", "q", primer, "in", "d.fa")
	b.shows("#status span", `Failed: no sample, file or document has a name like "d.fa".`)

	// Against the text, one pattern has a base more, and one a base less.
	b.open("index", "dna", "q", "GATTACATGGCTTAACG", "allow", "edits-1")
	b.shows(".bases", "GATTACA–GGCTTAACG")
	b.open("index", "dna", "q", "GATTAAGGYTTAACG", "allow", "edits-1")
	b.shows(".bases mark", "c", "g")
}

func testHistory(b browser) {
	b.open("index", "repo", "q", "debug")
	b.shows(".copies", "in 2 versions")
	b.click(`#tabs a[href*="view=history"]`)
	b.shows("#status", "Added or removed by 2 commits, from 2001-06-01 to 2003-06-01")
	b.shows("time, td .rising, td .falling", "2001-06-01", "came", "2003-06-01", "went")
	b.await(`document.querySelectorAll(".up, .down").length`, "2")
	commit := b.value(`document.querySelector("td .code").textContent`)
	b.click(".result")
	b.shows(".viewer h2, mark", commit+":conf", "debug")
}

func testForm(b browser) {
	b.open("q", "port", "view", "documents")
	b.click(".result")
	b.shows(".file h2", "v1/app.conf")
	b.fill("in", " V3 ")
	b.shows(".file h2", "v3/app.conf")
	b.value(`document.forms[0].index.value = "repo", document.forms[0].index.dispatchEvent(new Event("change", {bubbles: true}))`)
	b.await(`location.search.includes("index=repo") && document.forms[0].q.value`, "port")

	b.open("index", "long", "q", "1$|^x*$", "regex", "on")
	b.shows("#status", "2,000 lines in 1 of 1 document")
	b.open("index", "dna", "q", "HELLO -f")
	b.await(`document.getElementById("status").textContent.replace(/.*; /, "")`, "“Literal” searches for its letters.Try again")
}

// testPlace opens a row far down a list, and comes back to it in each way.
func testPlace(b browser) {
	b.open("index", "long", "q", "entrée")
	for _, rows := range []string{"100", "200"} {
		b.reaches("done")
		b.click(".more")
		b.await(`document.querySelectorAll(".result").length`, rows)
	}
	const row, inView = `document.querySelectorAll(".result")[170]`, `?.getBoundingClientRect().top < innerHeight && scrollY > 1000`
	b.reaches("done")
	b.value(row + ".scrollIntoView()")
	for _, back := range []string{"history.back()", `document.getElementById("back").click()`} {
		b.value(row + ".click()")
		b.shows(".target", "171entrée 171")
		b.value(back)
		b.await("document.activeElement === "+row+" && "+row+inView, "true")
	}
	b.do(chromedp.Reload())
	b.await(row+inView, "true")
}

func testLongDocument(b browser) {
	b.open("index", "long", "q", "entrée")
	b.await(`document.querySelectorAll(".result").length`, "50")
	b.reaches("done")
	b.click(".more")
	b.await(`document.querySelectorAll(".result").length + " " + document.activeElement.textContent`, "100 51")
	b.await(`document.querySelectorAll(".line").length`, "102")

	b.open("index", "long", "q", "12345")
	b.click(".result")
	b.shows(".target", "12345entrée 12345")
	b.await(`Math.abs(document.querySelector("mark").getBoundingClientRect().top - innerHeight / 2) < 50`, "true")
	for _, button := range []string{".more:first-of-type", ".more:last-of-type"} {
		before := b.value(`document.querySelectorAll(".line").length`)
		b.click(button)
		b.await(`document.querySelectorAll(".line").length > `+before, "true")
	}
	b.await(`[...document.querySelectorAll(".line")].every((line, i, all) => {
		const number = Number(all[0].firstChild.textContent) + i;
		return all.length < 5000 && line.textContent === number + "entrée " + number;
	})`, "true")
	b.value(`document.querySelector(".viewer input").focus()`)
	b.press("777" + kb.Enter)
	b.shows(".target", "777entrée 777")
}

func testStates(b browser) {
	b.open("q", "no such text")
	b.reaches("empty")
	b.shows("#status", "Nothing was found.")
	b.open("q", "(", "regex", "on")
	b.reaches("failed")
	b.await(`document.getElementById("status").textContent.startsWith("Failed: pattern")`, "true")

	s, g := gatedSite(b.T)
	b.site = s
	b.open("q", "lab")
	<-g.entered
	b.reaches("busy")
	b.shows("#status", "Searching…")
	b.click("#working button")
	b.shows("#status span", "The search was cancelled.")
	if err := <-g.stopped; !errors.Is(err, context.Canceled) {
		b.Error(err)
	}
}

func testNarrowAndDark(b browser) {
	b.do(chromedp.EmulateViewport(360, 700))
	defer b.do(chromedp.ResetViewport())
	for _, address := range [][]string{
		{"q", "port"}, {"q", "port", "view", "documents"}, {"index", "repo", "q", "debug", "view", "history"},
		{"index", "dna", "q", primer, "allow", "edits-1"}, {"index", "dna", "q", primer, "view", "hits"}, {"index", "dna", "doc", "a1"},
	} {
		b.open(address...)
		b.reaches("done")
		b.await("document.documentElement.scrollWidth <= 360", "true")
	}
	const isDark = `getComputedStyle(document.body).backgroundColor.match(/\d+/g).every(value => value < 60)`
	b.setColorScheme("dark")
	b.await(isDark, "true")
	b.setColorScheme("light")
	b.await(isDark, "false")
}

// The browser is given the token once, as its user would, and sends it from then on.
func testToken(b browser) {
	b.site = newSite(b.T, func(o *Options) { o.Access.Token = "0123456789abcdef" }, textIndex(b.T))
	b.want(http.StatusUnauthorized, "<p>Sorry: this server needs its token", "/", "Accept", "text/html")
	b.url = strings.Replace(b.url, "//", "//user:0123456789abcdef@", 1)
	b.open("q", "debug")
	b.shows("mark", "debug")
}
