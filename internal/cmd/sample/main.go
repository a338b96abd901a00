// Command sample writes the synthetic genomes that pipeline.toml indexes:
//
//	go run ./internal/cmd/sample examples/synthetic-genomes.fa.zst
//
// They come from a seed, and from no organism. The first is random, and each of
// the others is an earlier one with a few bases changed, as in an outbreak.
package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/klauspost/compress/zstd"
)

const (
	genomes   = 1000
	length    = 20_000
	mutations = 2
	bases     = "ACGT"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: sample FILE.fa.zst")
		os.Exit(2)
	}
	if err := write(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "sample:", err)
		os.Exit(2)
	}
}

func write(path string) error {
	compressor, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBestCompression))
	if err != nil {
		return err
	}
	return os.WriteFile(path, compressor.EncodeAll(generate(), nil), 0o666)
}

// generate returns the genomes as FASTA.
func generate() (fasta []byte) {
	// The generator's raw output is the same in every version of Go.
	source := rand.NewPCG(1, 2)
	below := func(n int) int { return int(source.Uint64() % uint64(n)) }

	all := [][]byte{make([]byte, length)}
	for i := range length {
		all[0][i] = bases[below(len(bases))]
	}
	for len(all) < genomes {
		child := slices.Clone(all[below(len(all))])
		for range mutations {
			child[below(length)] = bases[below(len(bases))]
		}
		all = append(all, child)
	}
	for i, genome := range all {
		fasta = fmt.Appendf(fasta, ">synthetic%d generated from a seed\n%s\n", i+1, genome)
	}
	return fasta
}
