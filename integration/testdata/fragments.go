// This program runs the manual's fragments of Go. The test appends each as a
// function, and this file declares what they take for granted.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

type (
	myBuilder struct{ builder.RePair }
	Quadtree  struct{ structures.Wavelet }
)

var (
	ctx     = context.Background()
	path    = "genomes.gidx"
	index   *query.Index
	primers = [][]byte{[]byte("ACGTTGCW")}
)

var fragments []func() error

// use keeps the compiler from refusing a variable or an import as unused.
func use(...any) {}

func main() {
	use(errors.New, fmt.Println, os.Stdout, pipeline.Files{})
	var err error
	if index, err = query.Open(path); err != nil {
		log.Fatal(err)
	}
	for i, fragment := range fragments {
		if err := fragment(); err != nil {
			log.Fatalf("fragment %d of the page: %v", i+1, err)
		}
	}
}
