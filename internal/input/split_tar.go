package input

import (
	"archive/tar"
	"context"
	"io"
	"strings"
)

// splitTar cuts an uncompressed tar archive between members, reading only their
// headers. From anything that it cannot follow, the rest goes to the last part,
// whose reader will deal with it. An archive with a hard link stays whole, since
// the link needs an earlier member.
func splitTar(ctx context.Context, file *io.SectionReader, u Unit, size int64) ([]Unit, error) {
	var parts []Unit
	whole := u
	u.Tar = true
	entries := tar.NewReader(file)
	for end := int64(0); ctx.Err() == nil; {
		h, err := entries.Next()
		if err != nil {
			u.Length = u.Size - u.Offset
			return append(parts, u), nil
		}
		if h.Typeflag == tar.TypeLink {
			return []Unit{whole}, nil
		}
		// The cut waits for the next header, so that every part begins with one.
		if end-u.Offset >= size {
			u.Length = end - u.Offset
			parts, u.Offset = append(parts, u), end
		}
		if start, err := file.Seek(0, io.SeekCurrent); err == nil && isDense(h) {
			end = start + (h.Size+tarBlock-1)/tarBlock*tarBlock
		}
	}
	return nil, ctx.Err()
}

// isDense reports whether a member takes up as many bytes as its header says.
func isDense(h *tar.Header) bool {
	for key := range h.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return false
		}
	}
	return h.Typeflag == tar.TypeReg
}
