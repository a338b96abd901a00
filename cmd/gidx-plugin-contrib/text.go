package main

// This file reads documents as one string, for builders that ignore their
// boundaries. The preprocess stage cuts the grammar at them afterwards.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// streamText passes the text to consume in pieces, and reports progress.
func streamText(ctx context.Context, docs builder.Documents, consume func([]byte) error) error {
	progress, buffer := stages.EnvOf(ctx).Progress, make([]byte, 64<<10)
	var done int64
	for {
		if err := docs.Next(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for ended := false; !ended; {
			n, err := docs.Read(buffer)
			if ended = errors.Is(err, io.EOF); ended {
				err = nil
			}
			if err := errors.Join(err, ctx.Err(), consume(buffer[:n])); err != nil {
				return err
			}
			done += int64(n)
			progress(done, 0)
		}
	}
}

// wholeText returns all of the text, and stops reading when b refuses it.
func wholeText(ctx context.Context, docs builder.Documents, b builder.Limited) (text []byte, err error) {
	memory := stages.EnvOf(ctx).Memory
	err = streamText(ctx, docs, func(piece []byte) error {
		text = append(text, piece...)
		return b.Admit(int64(len(text)), memory)
	})
	return text, err
}

// admitWhole implements [builder.Limited] for a builder that numbers the text in 31
// bits and needs perByte bytes of memory for each of its bytes.
func admitWhole(length, memory, perByte int64) error {
	const instead = `the builder "chunked-repair" streams`
	if size := humanize.IBytes(uint64(length)); length >= math.MaxInt32 {
		return fmt.Errorf("it holds the whole text and takes less than 2 GiB, but there is %s or more; %s", size, instead)
	} else if memory > 0 && length*perByte > memory {
		return fmt.Errorf("it holds the whole text and needs about %s for %s of it, over the memory budget of %s; %s",
			humanize.IBytes(uint64(length*perByte)), size, humanize.IBytes(uint64(memory)), instead)
	}
	return nil
}

// maxSize is the most rules or symbols that a streaming builder may hold
// between pieces, so that 32 bits number them all.
const maxSize = 1 << 30

// errTooLarge says that a grammar has passed maxSize.
var errTooLarge = errors.New("the grammar has passed 2^30 symbols; index the input in parts, and merge them")
