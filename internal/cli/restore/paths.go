package restore

import (
	"fmt"
	"hash/crc32"
	"path"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// maxElement is the longest name of a file that file systems take, less room
// for a suffix.
const maxElement = 255 - 12

// pathsFor returns a relative, slash-separated path for each name. No two are the
// same, and none is a folder of another. A name that is such a path keeps it;
// otherwise a leading slash goes, .. becomes __, commit:path becomes
// commit/path, bytes that the system refuses become %XX, and a path that is
// taken gets #2, #3 and so on. Folders share their paths.
func pathsFor(entries []entry) []string {
	paths := make([]string, len(entries))
	owner := make(map[string]int, len(entries)) // the name that gets a path, or -1 for a folder
	for i, e := range entries {
		paths[i] = clean(e.name)
		key := fold(paths[i])
		dir := path.Dir(key)
		if first, taken := owner[key]; e.mode.IsDir() {
			dir = key
		} else if !taken || first >= 0 && paths[i] == e.name && paths[first] != entries[first].name {
			owner[key] = i
		}
		for ; dir != "." && owner[dir] >= 0; dir = path.Dir(dir) {
			owner[dir] = -1
		}
	}
	suffixes := map[string]int{}
	for i, wanted := range paths {
		key := fold(wanted)
		for owner[fold(paths[i])] != i && !entries[i].mode.IsDir() {
			suffixes[key]++
			paths[i] = wanted + "#" + strconv.Itoa(suffixes[key]+1)
			if _, taken := owner[fold(paths[i])]; !taken {
				owner[fold(paths[i])] = i
			}
		}
	}
	return paths
}

// fold gives the same string for paths that the system's usual file system
// does not tell apart.
func fold(p string) string {
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		return strings.ToLower(norm.NFC.String(p))
	}
	return p
}

func clean(name string) string {
	var elements []string
	commit, file, _ := document.CutCommit(name)
	for element := range strings.SplitSeq(commit+"/"+filepath.ToSlash(file), "/") {
		if element != "" && element != "." {
			elements = append(elements, cleanElement(element))
		}
	}
	if len(elements) == 0 {
		return "_"
	}
	return strings.Join(elements, "/")
}

func cleanElement(element string) string {
	if element == ".." {
		return "__"
	}
	var b strings.Builder
	for i, c := range []byte(element) {
		refused := c == 0
		if runtime.GOOS == "windows" {
			refused = c < ' ' || strings.IndexByte(`<>:"|?*`, c) >= 0 || i == len(element)-1 && (c == '.' || c == ' ')
		}
		if refused {
			fmt.Fprintf(&b, "%%%02X", c)
		} else {
			b.WriteByte(c)
		}
	}
	s := b.String()
	if !filepath.IsLocal(s) { // a device of Windows
		s = "_" + s
	}
	if len(s) > maxElement {
		s = fmt.Sprintf("%s~%08x", strings.ToValidUTF8(s[:maxElement-9], ""), crc32.ChecksumIEEE([]byte(s)))
	}
	return s
}
