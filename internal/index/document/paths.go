package document

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// IsCompressorSuffix reports whether a compressor that is read gives its files a suffix.
func IsCompressorSuffix(suffix string) bool {
	return slices.Contains([]string{".gz", ".bgz", ".bgzf", ".zst", ".xz", ".bz2", ".lzma"}, strings.ToLower(suffix))
}

// TrimCompressor returns a file's name without the suffixes of compressors.
func TrimCompressor(name string) string {
	for IsCompressorSuffix(path.Ext(name)) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

// Stem returns the last element of a source without the suffixes of its
// compressor and its format. Other dots stay, since they may be all that tells
// two samples apart, as in GCF_01.1.fna and GCF_01.2.fna.
func Stem(source string) string {
	_, source, _ = CutCommit(source)
	name := TrimCompressor(path.Base(filepath.ToSlash(source)))
	suffix := path.Ext(name)
	if suffix == name || strings.IndexFunc(suffix, unicode.IsLetter) != 1 {
		return name
	}
	return strings.TrimSuffix(name, suffix)
}
