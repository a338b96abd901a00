package input

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// readNamed reads data as a file of that name.
func readNamed(t *testing.T, name, data string, c Config) result {
	t.Helper()
	c.Dir, c.Paths = tree(t, name, data), []string{name}
	return read(t, c)
}

func TestNamesAndSources(t *testing.T) {
	base := tree(t, "d/GCF_01.2.fna.gz", gzipped(t, ">c2 a contig \nAC\n"), "t.tar", tarred(t, "in/s.1", ">c\nGT\n>\nACGT\n", "log", "text"))
	for naming, want := range map[string]string{
		"":       "c2=AC|c=GT|in/s.1=ACGT|log=text|",
		"header": "c2 a contig=AC|c=GT|in/s.1=ACGT|log=text|",
		"source": "GCF_01.2#c2=AC|s.1#c=GT|in/s.1=ACGT|log=text|",
	} {
		r := read(t, Config{Dir: base, Paths: []string{"."}, Names: naming})
		r.expect(t, want)
		for i, source := range []string{"d/GCF_01.2.fna.gz", "in/s.1", "in/s.1", "log"} {
			if r.infos[i].Source != source {
				t.Errorf("document %d comes from %q, want %q", i, r.infos[i].Source, source)
			}
		}
	}
}

func TestTitles(t *testing.T) {
	const fasta, fastq = ">a\nACGTACGTAC\nGGTTAACCGG\n", "@a\nACGTACGTACGGTTAACCGG\n+\nIIIIIIIIIIIIIIIIIIII\n"
	for _, name := range []string{"title.txt", "title.fa"} {
		for _, title := range []string{"My sequences\n", "\ufeffSamples\r\n\r\nof 1 May\r\n", "Untitled\r"} {
			readNamed(t, name, title+fasta, Config{}).expect(t, "a=ACGTACGTACGGTTAACCGG|")
			readNamed(t, name, title+fasta, Config{Format: "fasta"}).expect(t, "a=ACGTACGTACGGTTAACCGG|")
		}
	}
	readNamed(t, "r", "Run 7\n"+fastq, Config{}).expect(t, "a=ACGTACGTACGGTTAACCGG|")
	readNamed(t, "r", "Run 7\n"+fastq, Config{Format: "fastq"}).expect(t, "a=ACGTACGTACGGTTAACCGG|")
	readNamed(t, "lost", "ACGTACGT\n"+fasta, Config{Format: "fasta"}).expectError(t, "line 1")
	for _, text := range []string{"He wrote:\n> lunch?\nYes\n", "start\n>status\nCONNECTED\n", "class A\n@Override\nvoid f()\n", "An example:\n" + fasta + "That is all, then.\n"} {
		readNamed(t, "text", text, Config{}).expect(t, "text="+text+"|")
	}
}

func TestSequencesAsTheyArePrinted(t *testing.T) {
	for _, lines := range []string{
		"ACGTACGTAC GGTTAACCGG\n", "        1 acgtacgtac ggttaaccgg\n//\n", "ACGTACGTAC\t10\r\nGGTTA ACCGG   20",
		"        10         20\nACGTACGTAC GGTTAACCGG\n", "1 ACGTACGTAC 10\n11 GGTTAACCGG 20\n",
	} {
		readNamed(t, "s.fa", ">a\n"+lines, Config{}).expect(t, "a=ACGTACGTACGGTTAACCGG|")
		readNamed(t, "s", ">a\n"+lines, Config{Format: "fasta"}).expect(t, "a=ACGTACGTACGGTTAACCGG|")
	}
	readNamed(t, "p.faa", ">p\n1 MKVLAAGIVG LLEQ\n", Config{}).expect(t, "p=MKVLAAGIVGLLEQ|")
	long := ">a\n" + strings.Repeat("ACGTACGTAC\n", 100)
	for _, wrong := range []string{"Best regards\n", "AC1GT\n", "12AC\n"} {
		readNamed(t, "s.fa", long+wrong, Config{}).expectError(t, "line 102")
	}
}

func TestGaps(t *testing.T) {
	const aligned = ">a\nACgt--tG.~CA\n>b\nACGTAATGCA\n"
	readBoth(t, aligned, Config{}).expect(t, "a=ACGT--TG.~CA|b=ACGTAATGCA|")
	r := readBoth(t, aligned, Config{DropGaps: true})
	r.expect(t, "a=ACGTTGCA|b=ACGTAATGCA|")
	if want := []document.Run{{Start: 2, End: 5}}; !slices.Equal(r.infos[0].Lower, want) {
		t.Errorf("lower case at %v, want %v", r.infos[0].Lower, want)
	}
	readBoth(t, "@r\nAC-GT\n+\nIIIII\n", Config{DropGaps: true}).expect(t, "r=ACGT|")

	random, text := rand.New(rand.NewPCG(1, 1)), make([]byte, 300<<10)
	for i := range text {
		text[i] = "ACGTacgt----.\n"[random.IntN(14)]
	}
	want := strings.ToUpper(strings.NewReplacer("-", "", ".", "", "\n", "").Replace(string(text)))
	readNamed(t, "x.fa", ">a\n"+string(text), Config{DropGaps: true}).expect(t, "a="+want+"|")
}

func TestDoubtfulGuesses(t *testing.T) {
	const states = ">up\nCONNECTED\n>down\nCONNECTION_REFUSED_BY_THE_REMOTE_PEER\n"
	const records = "up=CONNECTED|down=CONNECTION_REFUSED_BY_THE_REMOTE_PEER|"
	for _, name := range []string{"con.log", "CON.TXT", "con.log.1", "con.log-20240101.gz", "error_log"} {
		readNamed(t, name, states, Config{}).expect(t, name+"="+states+"|")
	}
	readNamed(t, "con.log", states, Config{Format: "fasta"}).expect(t, records)
	readNamed(t, "peptides.fa", states, Config{}).expect(t, records)
	readNamed(t, "dna.txt", ">a\nACGTTGCA\n", Config{}).expect(t, "a=ACGTTGCA|")
}

const (
	genBank = `LOCUS       PLAS1      24 bp    DNA     circular SYN 01-JAN-2020
DEFINITION  A plasmid,
            complete.
ACCESSION   AB000001 AB000002
VERSION     AB000001.2  GI:7
COMMENT     The
            ORIGIN of this line is a comment.
FEATURES             Location/Qualifiers
     CDS             1..6
                     /translation="MK"
ORIGIN
        1 acgtacgtac ggttaaccgg
       21 ttaa
//

LOCUS       mine        4 bp ds-DNA     linear
DEFINITION  .
ACCESSION   .
VERSION     .
ORIGIN
        1 ACgt
//
`
	embl = `ID   AB000001; SV 2; circular; DNA; STD; SYN; 24 BP.
XX
AC   AB000001; AB000002;
DE   A plasmid,
DE   complete
FT   CDS             1..6
SQ   Sequence 24 BP; 6 A; 5 C; 6 G; 7 T; 0 other;
     acgtacgtac ggttaaccgg        20
     ttaa                         24
//
ID   MINE_HUMAN     Reviewed;     4 AA.
AC   mine;
SQ   SEQUENCE   4 AA;
     ACGT
//
`
)

func TestFlatFiles(t *testing.T) {
	const want = "AB000001.2=ACGTACGTACGGTTAACCGGTTAA|mine=ACGT|"
	for format, text := range map[string]string{"genbank": genBank, "embl": embl} {
		c := Config{Format: format}
		for _, saved := range []string{
			text, "\ufeff" + strings.ReplaceAll(text, "\n", " \r\n"), strings.ReplaceAll(text, "\n", "\r"), utf16LE(text),
			strings.ReplaceAll(text, " ", "\u00a0"),
			"Release 260\n\n" + text, strings.ReplaceAll("\n"+text, "\n", "\n  "), strings.TrimSuffix(text, "//\n"),
		} {
			r := readBoth(t, gzipped(t, saved), c)
			r.expect(t, want)
			if len(r.infos) != 2 || r.infos[0].Header != "AB000001.2 A plasmid, complete" || r.infos[1].Header != "mine" {
				t.Errorf("%s: got %+v", format, r.infos)
			}
			readBoth(t, saved, Config{}).expect(t, want)
		}
		readBoth(t, text[:strings.Index(text, " ttaa")+2], c).expectError(t, "stdin: line 1: not valid")
		readBoth(t, strings.Replace(text, "//\n", "", 1), c).expectError(t, "line 1", "no //")
		readBoth(t, strings.Replace(text, "acgtac", "ac<tac", 1), c).expectError(t, `found "<"`)
		readBoth(t, strings.Replace(text, " 24 ", " 25 ", 1), c).expect(t, want, "stated=25 found=24")
		readBoth(t, text+"ACGT\n", c).expect(t, want, "text outside")
		readBoth(t, "x"+text, c).expect(t, "mine=ACGT|", "text outside")
		readBoth(t, ">a\nACGT\n", c).expectError(t, "no record starts with")
	}
	readBoth(t, "LOCUS x 9 bp\nCONTIG join(a:1..9)\n//\n", Config{Format: "genbank"}).expect(t, "x=|", "no sequence")
}

func TestOtherFormatsOfSequencesAreRefused(t *testing.T) {
	features := "##gff-version 3\n" + strings.Repeat("a\t.\tgene\t1\t4\t.\t+\t.\tID=g\n", 9000)
	for text, note := range map[string]string{
		"CLUSTAL W (1.83) multiple sequence alignment\n\na AC-GT\n": "Clustal",
		"MUSCLE (3.8) multiple sequence alignment\n\na AC-GT\n":     "Clustal",
		"# STOCKHOLM 1.0\na ACGT\n//\n":                             "esl-reformat",
		"#NEXUS\nbegin data;\nmatrix\na ACGT\n":                     "NEXUS",
		" 2 20\na         ACGTACGTAC GGTTAACCGG\n":                  "PHYLIP",
		"\x43\x27\x41\x1a\x00\x00\x00\x00":                          "twoBitToFa",
		"        1 acgtacgtac ggttaaccgg ttaa\n":                    ">name",
		">P1;CRAB\nA crystallin, chain B.\nMDITIHNPLI RRPLF*\n":     "PIR",
		"BAM\x01\x00\x00": "samtools fasta",
	} {
		readBoth(t, text, Config{}).expectError(t, note, "--format plain")
		readBoth(t, text, Config{Format: "plain"}).expect(t, "stdin="+text+"|")
	}
	readBoth(t, features+"##FASTA\n>a\nACGT\n", Config{}).expect(t, "a=ACGT|")
	for _, text := range []string{features, "ID   name\n1    a\n", "LOCUS of control\n", "2 20\nhello world\n"} {
		readBoth(t, text, Config{}).expect(t, "stdin="+text+"|")
	}
}

func TestPartsOfAFileAreReadAsTheWhole(t *testing.T) {
	var records strings.Builder
	for i := range 9000 {
		fmt.Fprintf(&records, ">r%d x\n1 ACGT--ACGT GGTTAA\n", i)
	}
	for title, format := range map[string]string{"": "", "A title that is longer than a part\n": "fasta"} {
		c := Config{Dir: tree(t, "s.fa", title+records.String()), Paths: []string{"s.fa"}, Format: format, Names: "source", DropGaps: true}
		units, _, err := List(t.Context(), c)
		check(t, err)
		size := int64(50000)
		if title != "" {
			size = 10
		}
		parts, err := Split(t.Context(), c, units[0], size)
		check(t, err)
		whole, cut := read(t, c), readUnits(t, c, parts)
		if len(parts) < 2 || cut.err != nil || cut.docs != whole.docs || !strings.HasSuffix(cut.docs, "|s#r8999=ACGTACGTGGTTAA|") {
			t.Errorf("%d parts gave %.80q, %v", len(parts), cut.docs, cut.err)
		}
	}
}
