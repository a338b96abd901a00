package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	pageFile, pictureFile = "performance.md", "performance.svg"
	beginMark, endMark    = "<!-- peerbench: begin -->", "<!-- peerbench: end -->"
)

// readPage returns what stands before and after the marked part.
func readPage(docs string) (before, after string, _ error) {
	path := filepath.Join(docs, pageFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return "", "", fmt.Errorf("%w; run in the root of a checkout, or give --docs", err)
	}
	before, rest, _ := strings.Cut(string(text), beginMark)
	_, after, ok := strings.Cut(rest, endMark)
	if !ok {
		return "", "", fmt.Errorf("%s has no part between %s and %s", path, beginMark, endMark)
	}
	return before, after, nil
}

func writePage(docs, tables, picture string) error {
	before, after, err := readPage(docs)
	if err != nil {
		return err
	}
	if err := replaceFile(filepath.Join(docs, pictureFile), picture); err != nil {
		return err
	}
	const image = "![Size against the time to locate, for each collection](" + pictureFile + ")\n\n" +
		"Lower and further left is better; both axes are logarithmic. Discs are ours, squares the peers.\n\n"
	return replaceFile(filepath.Join(docs, pageFile), before+beginMark+"\n\n"+image+tables+"\n"+endMark+after)
}
