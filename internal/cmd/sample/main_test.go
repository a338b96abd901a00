package main

import (
	"bytes"
	"os"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func TestTheStoredSampleIsTheGeneratedOne(t *testing.T) {
	packed, err := os.ReadFile("../../../examples/synthetic-genomes.fa.zst")
	if err != nil {
		t.Fatal(err)
	}
	stored, err := zstd.DecodeTo(nil, packed)
	if err != nil || !bytes.Equal(stored, generate()) {
		t.Errorf("the sample is stale (%v): run this command again", err)
	}
}
