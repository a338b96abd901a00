package indexfile

import "github.com/gidx-pipe/gidx/internal/succinct/wire"

// Twin returns a second File over the bytes of f, which must stay open. Its pieces have the
// lengths that resize gives for each segment, when they are first needed, or with nil their own.
func (f *File) Twin(resize func(segment int) ([]int64, error)) (*File, error) {
	twin := &File{path: f.path, data: f.data, size: f.size, remote: f.remote, group: f.group, rank: f.rank, resize: resize}
	if err := twin.Guard(twin.parse); err != nil {
		return nil, err
	}
	for i, s := range f.Segments {
		twin.Segments[i].checked, twin.Segments[i].held = s.checked, s.held
		twin.Segments[i].lost.Store(s.lost.Load())
	}
	return twin, nil
}

// resizedTable is the table of a twin's segment.
func (s *Stored) resizedTable() (*Pieces, error) {
	if table := s.pieces.Load(); table != nil {
		return table, nil
	}
	lengths, err := s.file.resize(s.Number)
	if err != nil {
		return nil, err
	}
	table, err := s.storedTable(new(piecesCache))
	if err == nil && lengths != nil {
		var w wire.Writer
		writeLengths(&w, lengths)
		table.Lengths = readLengths(wire.NewReader(TableSection, w.Data()), len(lengths))
	}
	s.pieces.Store(table)
	return table, err
}
