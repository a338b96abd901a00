package query_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"testing"

	"github.com/gidx-pipe/gidx/stages/query"
)

// path names an index of three documents:
//
//	notes.txt  "first draft\nalabar a la alabarda\n"
//	song.txt   "la la la"
//	chr1       the sequence ACGTacgtNNACGT
var (
	path  string
	index *query.Index
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "gidx")
	if err != nil {
		log.Fatal(err)
	}
	path = filepath.Join(dir, "example.gidx")
	if err := query.WriteExample(path); err != nil {
		log.Fatal(err)
	}
	if index, err = query.Open(path); err != nil {
		log.Fatal(err)
	}
	m.Run()
	_ = index.Close()
	_ = os.RemoveAll(dir)
}

func Example() {
	index, err := query.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = index.Close() }()

	for hit, err := range index.Locate(context.Background(), []byte("barda")) {
		if err != nil {
			log.Fatal(err)
		}
		name, err := index.Name(hit.Document)
		if err != nil {
			log.Fatal(err)
		}
		line, err := index.Line(hit.Document, hit.Offset)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s, byte %d, line %d\n", name, hit.Offset, line)
	}
	// Output: notes.txt, byte 27, line 2
}

func ExampleIndex_Lines() {
	q, err := query.Compile([][]byte{[]byte(`\<ala\w+`)}, query.Mode{Regex: true})
	if err != nil {
		log.Fatal(err)
	}
	for line, err := range index.Lines(context.Background(), q, query.LineOptions{}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("line %d: ", line.Number)
		if err := line.WriteText(os.Stdout, line.Start, line.End); err != nil {
			log.Fatal(err)
		}
		for span, err := range line.Spans() {
			if err != nil {
				log.Fatal(err)
			}
			fmt.Print(" ", span)
		}
	}
	// Output: line 2: alabar a la alabarda {12 18} {24 32}
}

func ExampleIndex_Count() {
	// In a sequence, case is ignored.
	fmt.Println(index.Count(context.Background(), []byte("acgt")))
	// Output: 3 <nil>
}

func ExampleIndex_CountMany() {
	fmt.Println(index.CountMany(context.Background(), [][]byte{[]byte("la"), []byte("LA"), []byte("NN")}))
	// Output: [6 0 1] <nil>
}

func ExampleIndex_Locate() {
	// Leaving the loop ends the search, however many hits remain.
	found := 0
	for _, err := range index.Locate(context.Background(), []byte("a")) {
		if err != nil {
			log.Fatal(err)
		}
		if found++; found == 2 {
			break
		}
	}
	fmt.Println(found)
	// Output: 2
}

func ExampleIndex_AppendHits() {
	var hits []query.Hit
	for _, pattern := range []string{"draft", "TNN"} {
		var err error
		if hits, err = index.AppendHits(context.Background(), hits[:0], []byte(pattern)); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %+v\n", pattern, hits)
	}
	// Output:
	// draft: [{Document:0 Offset:6}]
	// TNN: [{Document:2 Offset:7}]
}

func ExampleIndex_LocateMany() {
	patterns := [][]byte{[]byte("first"), []byte("absent"), []byte("gtac")}
	err := index.LocateMany(context.Background(), patterns, func(pattern int, hits []query.Hit) bool {
		fmt.Printf("%s: %v\n", patterns[pattern], hits)
		return true
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// first: [{0 0}]
	// gtac: [{2 2}]
}

func ExampleIndex_Tally() {
	tally, err := index.Tally(context.Background(), []byte("la "))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", tally)
	// Output: [{Document:0 Hits:1} {Document:1 Hits:2}]
}

func ExampleIndex_Within() {
	numbers, err := index.Lookup("song.txt")
	if err != nil {
		log.Fatal(err)
	}
	songs, err := index.Within(numbers)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(songs.Count(context.Background(), []byte("la")))
	// Output: 3 <nil>
}

func ExampleDocument_NewReader() {
	document, err := index.Document(2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(">%s\n", document.Header)
	if _, err := io.Copy(os.Stdout, document.NewReader()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// >chr1 sample
	// ACGTacgtNNACGT
}
