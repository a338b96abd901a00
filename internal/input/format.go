package input

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/flatfile"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

const (
	formatAuto  = "auto"  // everything by content
	formatPlain = "plain" // as auto, but nothing is taken for sequences
	formatRaw   = "raw"   // each file's exact bytes
	formatTar   = "tar"   // each file is such an archive, of raw members
	formatZip   = "zip"
)

// A format is one kind of file, once any compression is removed.
type format struct {
	// name is what Config.Format calls it, or "" if it cannot be asked for.
	name string
	// is recognises the format. It is nil for one that must be asked for.
	is func(*sample) bool
	// unpack gives the members of an archive. Any other format that is read has
	// read, which prepares the stream to give the file's documents.
	unpack func(*Stream, *file) (archive, error)
	read   func(*Stream, *file, *sample) error
	// warn, if set, makes a file that was only recognised a plain document, and
	// tells the user so.
	warn func(*file, *sample)
}

// formats lists them all. A file that is not told its format has the first archive
// that recognises it, or else the first other format that does, or else is plain.
var formats = []format{
	{name: formatPlain, read: readPlain},
	{name: formatRaw, read: readPlain},
	{is: isWordy, read: readPlain},
	{name: fastx.FASTA, is: func(s *sample) bool {
		return s.sequences == fastx.FASTA && !isPIR(s) || isTitled(fastx.FASTA)(s) && !isGFF(s)
	}, read: readFASTA},
	{name: fastx.FASTQ, is: func(s *sample) bool { return s.sequences == fastx.FASTQ || isTitled(fastx.FASTQ)(s) }, read: readFASTQ},
	{is: isPIR, read: unsearchable("PIR", seqret)},
	{is: func(s *sample) bool { return s.doubt != nil }, read: refuseDoubt},
	{name: flatfile.GenBank, is: isFlatFile(flatfile.GenBank), read: readFlatFile(flatfile.GenBank)},
	{name: flatfile.EMBL, is: isFlatFile(flatfile.EMBL), read: readFlatFile(flatfile.EMBL)},
	{is: isGFF, read: readGFF},
	{name: formatTar, is: isTar, unpack: unpackTar},
	{name: formatZip, is: func(s *sample) bool { return isZip(s.head) }, unpack: unpackZip},

	// These hold sequences in a form that a search of their bytes misses.
	{is: textMatches(`^(CLUSTAL\b|(MUSCLE|PROBCONS|Kalign).*alignment)`), read: unsearchable("Clustal", seqret)},
	{is: textMatches(`^# STOCKHOLM 1`), read: unsearchable("Stockholm", "esl-reformat fasta converts it")},
	{is: textMatches(`^(?is)#NEXUS\s.*begin\s+(data|characters|taxa)`), read: unsearchable("NEXUS", seqret)},
	{is: textMatches(`^(!![AN]A_MULTIPLE_ALIGNMENT|PileUp\s)`), read: unsearchable("MSF", seqret)},
	{is: textMatches(`^\d+[ \t]+\d+[ \t]*[\r\n]+\S+[ \t]+(?i:[ACGTUN?-]{10}|[A-Z-]{10} [A-Z-]{10} )`), read: unsearchable("PHYLIP", seqret)},
	{is: textMatches(`^##maf\s`), read: unsearchable("MAF", "PHAST msa_view converts it to FASTA")},
	{is: textMatches(`^(?i)1 +([ACGTUN]{10} ){2}`), read: unsearchable("raw sequence", addHeader)},
	{is: magic("ABIF\x00"), read: unsearchable("ABI", seqret)},
	{is: magic("BAM\x01"), read: unsearchable("BAM", "samtools fasta converts it")},
	{is: textMatches(`^CRAM[\x01-\x04]`), read: unsearchable("CRAM", "samtools fasta converts it")},
	{is: magic("NCBI.sra"), read: unsearchable("SRA", "fasterq-dump converts it to FASTQ")},
	{is: magic("\x43\x27\x41\x1a", "\x1a\x41\x27\x43"), read: unsearchable("2bit", "twoBitToFa converts it")},

	// These are packed in a way that is not read.
	{is: magic("7z\xbc\xaf\x27\x1c"), read: packedWith("7z")},
	{is: magic("Rar!\x1a\x07"), read: packedWith("rar")},
	{is: magic("\x04\x22\x4d\x18", "\x02\x21\x4c\x18"), read: packedWith("lz4")},
	{is: magic("LZIP\x01"), read: packedWith("lzip")},
	{is: magic("\x89LZO\x00"), read: packedWith("lzop")},
	{is: magic("\x1f\x9d\x90"), read: packedWith("compress")},
	{is: magic("\xff\x06\x00\x00sNaPpY"), read: packedWith("snappy")},
	{is: magic("MSCF\x00\x00\x00\x00"), read: packedWith("cab")},

	// These are plain text, but may not be what the user meant to give.
	{is: isWrappedBases, warn: says("a file has lines of bases and no header, and is indexed as plain text; to search it as a sequence, " + addHeader)},
	{
		is:   func(s *sample) bool { return indexfile.HasMagic(s.head) },
		warn: says("an index is among the inputs, and is indexed as plain bytes; input.exclude can leave it out"),
	},
	{
		is:   func(s *sample) bool { return fastx.NamedAsSequences(s.name) },
		warn: says("a file that is named like sequences is empty or does not start with > or @, and is indexed as plain text"),
	},
	{is: func(s *sample) bool { return NamedAsPacked(s.name) && bytes.IndexByte(s.text, 0) >= 0 }, warn: warnOfPackedName},
}

// formatNames returns the values of Config.Format, the default first.
func formatNames() []string {
	names := []string{formatAuto}
	for _, row := range formats {
		if row.name != "" {
			names = append(names, row.name)
		}
	}
	return names
}

// formatNamed returns the row for one of formatNames. That for "auto" is plain.
func formatNamed(name string) *format {
	return &formats[max(0, slices.IndexFunc(formats, func(row format) bool { return row.name == name }))]
}

// formatOf returns the format of a file, given the one that the user asked for.
// Archives are unpacked whatever that is, and it then applies to their members.
func formatOf(s *sample, asked string) *format {
	named := formatNamed(asked)
	if named.unpack != nil {
		return named
	}
	for i := range formats {
		if row := &formats[i]; row.unpack != nil && row.is(s) {
			return row
		}
	}
	if asked != formatAuto {
		return named
	}
	s.text = textfile.Sample(s.head, s.wide)
	s.sequences, s.doubt = fastx.Detect(s.text, s.name)
	for i := range formats {
		if row := &formats[i]; row.unpack == nil && row.is != nil && row.is(s) {
			return row
		}
	}
	return named
}

// A sample is what a file is recognised by. Its bytes are valid until the file is read.
type sample struct {
	name string
	// head is the file's start, as it is.
	head []byte
	// wide is its encoding, if that is UTF-16 or UTF-32.
	wide *textfile.Encoding
	// The other fields are set only once the file is known to be no archive. The
	// text is the head in UTF-8, and the last two are what fastx.Detect says of it.
	text      []byte
	sequences string
	doubt     error
}

// refuseDoubt is for a file that could be sequences as well as text.
func refuseDoubt(_ *Stream, _ *file, s *sample) error {
	return fmt.Errorf(`%w; set input.format to "fasta" or "fastq" for sequences, or to "plain" for text`, s.doubt)
}
