//go:build !race

package server

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/pipeline"
)

var genome = string(oracle.Bases(rand.New(rand.NewPCG(1, 1)), 400))

// geneIndex has four assemblies whose files have one name. Two have the genome. The third has a
// mismatch, a deletion and an insertion in its first half, and the fourth only the second half.
func geneIndex(t *testing.T) string {
	dir := t.TempDir()
	changed := genome[:12] + string(oracle.ReverseComplement([]byte(genome[12:13]))) + genome[13:60] + genome[63:120] + "TT" + genome[120:]
	for name, text := range map[string]string{"one": genome, "two": genome, "three": changed, "=four": genome[300:] + genome[200:]} {
		must(t, os.Mkdir(filepath.Join(dir, name), 0o777))
		must(t, os.WriteFile(filepath.Join(dir, name, "contigs.fasta"), []byte(">c1\n"+text+"\n>c2\nTTTTTGGGGG\n"), 0o666))
	}
	return build(t, "genes", "", pipeline.Files{Paths: []string{dir}})
}

// upload chooses a file in the form.
func (b browser) upload(text string) {
	b.Helper()
	b.reaches("done")
	b.value(fmt.Sprintf(`(() => {
		const [input, chosen] = [document.forms[0].file, new DataTransfer()];
		chosen.items.add(new File([%s], "file"));
		input.files = chosen.files;
		input.dispatchEvent(new Event("change", {bubbles: true}));
	})()`, quote(text)))
}

func testGenes(b browser) {
	b.open("index", "genes", "view", "genes")
	b.upload("\ufeff>first\r\n" + genome[:200] + "\r\n>second\r\n" + genome[200:] + "\r\n>none\r\n" + primer + primer)
	b.shows("#status", "2 of 3 genes found, in 4 of 4 samples")
	b.await(`[...document.querySelectorAll("canvas")].map(c => [0, 1, 2, 3].map(x => Math.round(c.getContext("2d").getImageData(x, 0, 1, 1).data[3] / 51))).join(" ")`, "5,5,5,5 5,4,5,0")
	b.click(`.result[href*="gene=1"]`)
	b.shows("#status", "first is in 3 of 4 samples")
	b.shows("h2", "Alleles · 2", "Hits · 3", "Samples without it · 1")
	b.click(`tr:nth-child(2) .result[href*="allele"]`)
	b.shows(".alignment mark", string(oracle.ReverseComplement([]byte(genome[12:13]))), "-", "-", "-", "T", "T")

	// The address alone gives the same again.
	address := b.value("location.href")
	b.open("index", "text")
	must(b, b.navigate(address))
	b.shows("h2", "Alleles · 1", "Alignment", "Hits of this allele · 1", "Samples without it · 1")
	b.shows(`.result[href*="doc="]`, "three/contigs")

	b.fill("text", "1 "+genome[:100]+"\n101 "+genome[100:200])
	b.shows("#status", "query is in 3 of 4 samples")
	b.fill("text", "ACGT")
	b.shows("#status span", `Failed: query "query": it has 4 of the bases A, C, G and T, and an alignment takes 20.`)
}

func testAssays(b browser) {
	forward, reverse := genome[:25], string(oracle.ReverseComplement([]byte(genome[160:185])))
	b.open("index", "genes", "view", "assays")
	b.reaches("done")
	b.fill("text", "5'-"+forward+"-3'\n"+reverse)
	b.shows("#status", "assay has a product in 3 of 4 samples")
	b.upload(fmt.Sprintf("Name;Forward;Reverse\nx, y;%s;%s\nz;%s;%s\n", forward, reverse, genome[210:235], oracle.ReverseComplement([]byte(genome[360:385]))))
	b.shows("#status", "2 assays in 4 samples")
	b.await(`[...document.querySelectorAll(".stack a")].map(a => a.title).join()`, "exact: 2 of 4 samples,changed: 1 of 4 samples,absent: 1 of 4 samples,exact: 4 of 4 samples")
	b.click(".stack .changed")
	b.shows(".result", "x, y", "changed", "three/contigs")
	b.click(`.result[href*="doc="]`)
	b.shows(".viewer h2", "three/contigs#c1")
}

// testSavedTables catches what the page would save.
func testSavedTables(b browser) {
	b.open("index", "genes", "view", "genes")
	b.upload(">g\n" + genome[200:] + "\n>h\n" + genome[:200])
	b.shows("#status", "2 of 2 genes found, in 4 of 4 samples")
	b.value(`window.saved = [], URL.createObjectURL = (blob) => (blob.text().then(text => saved.push(text)), "#"), HTMLAnchorElement.prototype.click = function() { saved.push(this.download) }`)
	b.click("section:last-child .link")
	b.await("saved", "genes-samples.tsv,Sample\tGenes\tWhich\n\\x3dfour/contigs\t1\tg\none/contigs\t2\tg h\nthree/contigs\t2\tg h\ntwo/contigs\t2\tg h\n")
	b.click(".link:nth-child(2)")
	b.await(`saved[2] + saved[3]?.slice(0, 37)`, "genes-Matrix.tsvsample\tg\th\n\\x3dfour/contigs\t100.00\t0\n")
}
