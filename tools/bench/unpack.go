package main

import (
	"archive/tar"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/klauspost/compress/zstd"
	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/input"
)

// flatFile holds each document and a line feed, for peers that index one string.
const flatFile = "flat"

// unpackedFile holds an [unpacked]. It is written after the texts.
const unpackedFile = "unpacked.json"

// unpacked describes a collection's text.
type unpacked struct {
	// Packed is the hash of the collection's own file.
	Packed    uint64
	Documents int
	Bytes     int64
	// Digest is the hash of what extract must print: a FASTA file itself, or
	// the files of an archive end to end.
	Digest uint64
	// Separators are the places of the flat text's added line feeds.
	Separators []int64
}

func (c *collection) inputFile() string { return c.file("input" + c.kind) }

// unpack provides the input and the flat text, and counts the crossing hits.
// If the collection has changed, the indexes and results of earlier runs no
// longer count as kept.
func (c *collection) unpack(ctx context.Context) (u unpacked, _ error) {
	packed, err := os.ReadFile(c.packed())
	if err != nil {
		return u, err
	}
	hash := xxh3.Hash(packed)
	if readJSON(c.file(unpackedFile), &u) != nil || u.Packed != hash {
		if err := c.forget(); err != nil {
			return u, err
		}
		u, err = c.writeTexts(ctx)
		if err != nil {
			return u, err
		}
		u.Packed = hash
		if err := writeJSON(c.file(unpackedFile), u); err != nil {
			return u, err
		}
	}
	flat, err := os.Open(c.file(flatFile))
	if err != nil {
		return u, err
	}
	for _, set := range c.sets {
		err = errors.Join(err, set.countCrossing(flat, u.Separators))
	}
	return u, errors.Join(err, flat.Close())
}

// forget removes the records that describe the collection's former text.
func (c *collection) forget() error {
	entries, err := os.ReadDir(c.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if name := entry.Name(); name == resultFile || name == unpackedFile || strings.HasSuffix(name, keptSuffix) {
			err = errors.Join(err, os.Remove(c.file(name)))
		}
	}
	return err
}

func (c *collection) writeTexts(ctx context.Context) (u unpacked, _ error) {
	hclog.FromContext(ctx).Info("unpacking")
	if err := os.MkdirAll(c.dir, 0o777); err != nil {
		return u, err
	}
	err := create(c.inputFile(), func(w io.Writer) error { return decompress(w, c.packed()) })
	if err != nil {
		return u, fmt.Errorf("unpacking %s: %w", c.packed(), err)
	}
	var separators []int64
	err = create(c.file(flatFile), func(w io.Writer) (err error) {
		separators, err = flatten(ctx, w, c.inputFile())
		return err
	})
	if err != nil {
		return u, err
	} else if len(separators) == 0 {
		return u, fmt.Errorf("%s holds no documents", c.packed())
	}
	u = unpacked{Documents: len(separators), Separators: separators}
	u.Bytes = separators[len(separators)-1] + 1 - int64(len(separators))
	u.Digest, err = c.digest()
	return u, err
}

// digest hashes a FASTA file, or the files of an archive end to end. Those may be
// FASTA too, whose headers and line ends extract gives back.
func (c *collection) digest() (uint64, error) {
	file, err := os.Open(c.inputFile())
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }() // it was only read
	hash := xxh3.New()
	if c.kind == ".fa" {
		_, err = io.Copy(hash, file)
		return hash.Sum64(), err
	}
	for archive := tar.NewReader(file); err == nil; {
		if _, err = archive.Next(); err == nil {
			_, err = io.Copy(hash, archive)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return hash.Sum64(), err
}

// create writes a file through to the disk, so that no timing pays for that.
func create(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 1<<20)
	return errors.Join(write(buffer), buffer.Flush(), file.Sync(), file.Close())
}

func decompress(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	decoder, err := zstd.NewReader(file, zstd.WithDecoderMaxWindow(1<<31))
	if err != nil {
		return err
	}
	defer decoder.Close()
	_, err = io.Copy(w, decoder)
	return err
}

// flatten returns where in the flat text it wrote the line feeds.
func flatten(ctx context.Context, flat io.Writer, path string) (separators []int64, _ error) {
	stream, err := input.Open(ctx, input.Config{Paths: []string{path}})
	if err != nil {
		return nil, err
	}
	defer func() { _ = stream.Close() }()
	buffer := make([]byte, 1<<16)
	for at := int64(0); ; at++ {
		if err := stream.Next(); err == io.EOF { //nolint:errorlint // an error that wraps it means a truncated input
			return separators, nil
		} else if err != nil {
			return nil, err
		}
		n, err := io.CopyBuffer(flat, stream, buffer)
		if err == nil {
			_, err = flat.Write([]byte{'\n'})
		}
		if err != nil {
			return nil, err
		}
		at += n
		separators = append(separators, at)
	}
}

// countCrossing finds the hits that cover a separator, each at its first.
func (s *patternSet) countCrossing(flat io.ReaderAt, separators []int64) error {
	s.crossing = make([]int64, len(s.patterns))
	var candidates []int
	for i, pattern := range s.patterns {
		if bytes.IndexByte(pattern, '\n') >= 0 {
			candidates = append(candidates, i)
		}
	}
	m, previous := int64(s.length), int64(-1)
	buffer := make([]byte, 2*m)
	for _, at := range separators {
		from := max(previous+1, at-m+1)
		n, err := flat.ReadAt(buffer[:at+m-from], from)
		if previous = at; err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		for _, i := range candidates {
			for rest := buffer[:n]; ; s.crossing[i]++ {
				start := bytes.Index(rest, s.patterns[i])
				if start < 0 {
					break
				}
				rest = rest[start+1:]
			}
		}
	}
	return nil
}
