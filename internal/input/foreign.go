package input

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/flatfile"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

const (
	toFASTA   = "EMBOSS seqret converts it to FASTA"
	addHeader = "put a line such as >name before it, and use --format fasta"
)

// foreignFormats hold sequences in a form that a search of their bytes misses.
// Each is known by how it starts.
var foreignFormats = []struct{ name, start, wayOut string }{
	{"Clustal", `^(CLUSTAL\b|(MUSCLE|PROBCONS|Kalign).*alignment)`, toFASTA},
	{"Stockholm", `^# STOCKHOLM 1`, "esl-reformat fasta converts it"},
	{"NEXUS", `^(?is)#NEXUS\s.*begin\s+(data|characters|taxa)`, toFASTA},
	{"MSF", `^(!![AN]A_MULTIPLE_ALIGNMENT|PileUp\s)`, toFASTA},
	{"PHYLIP", `^\d+[ \t]+\d+[ \t]*[\r\n]+\S+[ \t]+(?i:[ACGTUN?-]{10}|[A-Z-]{10} [A-Z-]{10} )`, toFASTA},
	{"PIR", `^>(P1|F1|D[LC]|R[LC]|N[13]|XX);`, toFASTA},
	{"MAF", `^##maf\s`, "PHAST msa_view converts it to FASTA"},
	{"raw sequence", `^(?i)1 +([ACGTUN]{10} ){2}`, addHeader},
	{"ABI", `^ABIF\x00`, toFASTA},
	{"BAM", `^BAM\x01`, "samtools fasta converts it"},
	{"CRAM", `^CRAM[\x01-\x04]`, "samtools fasta converts it"},
	{"SRA", `^NCBI\.sra`, "fasterq-dump converts it to FASTQ"},
	{"2bit", `^(\x43\x27\x41\x1a|\x1a\x41\x27\x43)`, "twoBitToFa converts it"},
}

// foreignStarts are compiled on first use, so that searches start no slower.
var foreignStarts = sync.OnceValue(func() (starts []*regexp.Regexp) {
	for _, format := range foreignFormats {
		starts = append(starts, regexp.MustCompile(format.start))
	}
	return starts
})

// foreignFormat names the format of sequences that a plain document is in, and
// says how to search them. It returns "" for any other document.
func foreignFormat(sample []byte) (name, wayOut string) {
	switch flatfile.Detect(sample) {
	case flatfile.GenBank:
		return "GenBank", "--format genbank reads its records"
	case flatfile.EMBL:
		return "EMBL", "--format embl reads its records"
	}
	start := bytes.TrimLeft(sample[:min(len(sample), 512)], " \t\r\n")
	for i, format := range foreignFormats {
		if foreignStarts()[i].Match(start) {
			return format.name, format.wayOut
		}
	}
	if isWrappedBases(start) {
		return "raw sequence", addHeader
	}
	return "", ""
}

// isWrappedBases reports whether text begins with lines of bases that have one of
// the widths at which sequences are wrapped. Other lines may each be a whole read.
func isWrappedBases(text []byte) bool {
	const enough = 3
	width := bytes.IndexAny(text, "\r\n")
	if width != 60 && width != 70 && width != 80 {
		return false
	}
	lines := bytes.Fields(text)
	return len(lines) >= enough && !slices.ContainsFunc(lines[:enough], func(line []byte) bool {
		return len(line) != width || len(bytes.Trim(line, "ACGTUNacgtun")) > 0
	})
}

func warnOfForeign(f *file, name, wayOut string) {
	f.warn("a file in the " + name + " format is indexed as plain text, in which its sequences are not found; " + wayOut)
}

// warnIfNotText points out a plain document whose bytes are unlikely to be what
// the user wants to search. The sample is its head in UTF-8.
func warnIfNotText(f *file, head, sample []byte, lookalike bool) {
	if name, wayOut := foreignFormat(sample); name != "" {
		warnOfForeign(f, name, wayOut)
		return
	}
	if isGFF(sample, f.name) {
		// The sequences of a GFF file, if it has any, follow all its features.
		f.Stack(textfile.WatchFor(f.Reader.Reader, "##FASTA", func() {
			warnOfForeign(f, "GFF", `sed '1,/^##FASTA/d' converts it to FASTA`)
		}))
		return
	}
	titled, line := fastx.Titled(sample)
	switch packer := unsupported(head); {
	case titled != fastx.Other:
		f.warn("sequences follow a title, so their file is indexed as plain text; --format "+titled+" skips the title and reads them", "line", line)
	case lookalike:
		f.warn("a file that starts with > or @ does not hold sequences, and is indexed as plain text")
	case packer != "":
		f.warn("a file is packed with " + packer + ", which is not read, and is indexed as plain bytes; unpack it first")
	case indexfile.HasMagic(head):
		f.warn("an index is among the inputs, and is indexed as plain bytes; input.exclude can leave it out")
	case fastx.NamedAsSequences(f.name):
		f.warn("a file that is named like sequences is empty or does not start with > or @, and is indexed as plain text")
	case namedAsPacked(f.name) && f.stored != nil && f.depth == 0 && bytes.IndexByte(sample, 0) >= 0:
		f.warn("a file that is named like packed data does not start like any that is read, and is indexed as plain bytes; " +
			"unpack it first, or use --format zip if it unpacks itself")
	}
}

func isGFF(sample []byte, name string) bool {
	name = strings.ToLower(fastx.TrimCompressor(name))
	return bytes.HasPrefix(bytes.TrimLeft(sample, " \t\r\n"), []byte("##gff-version")) ||
		strings.HasSuffix(name, ".gff") || strings.HasSuffix(name, ".gff3")
}

// unsupported names the compressor or archiver whose signature begins head, if
// it is a common one that is not read, or returns "".
func unsupported(head []byte) string {
	for _, format := range [][2]string{
		{"7z", "7z\xbc\xaf\x27\x1c"}, {"rar", "Rar!\x1a\x07"}, {"lz4", "\x04\x22\x4d\x18"},
		{"lzip", "LZIP\x01"}, {"lzop", "\x89LZO\x00"}, {"compress", "\x1f\x9d\x90"},
		{"lz4", "\x02\x21\x4c\x18"}, {"snappy", "\xff\x06\x00\x00sNaPpY"}, {"cab", "MSCF\x00\x00\x00\x00"},
	} {
		if bytes.HasPrefix(head, []byte(format[1])) {
			return format[0]
		}
	}
	return ""
}
