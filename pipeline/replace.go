package pipeline

import (
	"errors"
	"fmt"
	"os"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
)

// holdings are what an index that is to be replaced has, as far as that is known.
type holdings struct {
	documents int
	textBytes int64
}

// checkReplaceable guards against a slip such as "-o *.fa", which would put an
// index in the place of its own input. A damaged index may be replaced.
func checkReplaceable(path string) (held holdings, err error) {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return held, nil
	}
	file, err := indexfile.Open(path)
	if errors.Is(err, indexfile.ErrNotIndex) {
		return held, fmt.Errorf("%w; it was left as it is: remove it, or write to another path", err)
	} else if err != nil {
		return held, nil
	}
	held.documents = file.Documents
	for _, segment := range file.Segments {
		held.textBytes += segment.TextBytes
	}
	return held, file.Close()
}

// checkLoss fails if the run would put nothing in the place of an index, as when
// the command that feeds it has failed.
func (r *run) checkLoss(held holdings) error {
	const wayOut = "check the input, or replace the index with --force"
	emptied := held.textBytes > 0 && r.report.TextBytes == 0 && r.files != nil
	switch {
	case emptied && r.files.EmptyPipe() != "":
		return fmt.Errorf("%s gave no bytes, so %s was left as it is: %s", r.files.EmptyPipe(), r.path, wayOut)
	case emptied && len(r.files.Failures()) > 0:
		return fmt.Errorf("no text could be read, so %s was left as it is: %s", r.path, wayOut)
	case held.documents > 0 && r.report.Documents == 0 && r.report.Removed == 0:
		return fmt.Errorf("the input has no documents, so %s, which has %d, was left as it is: %s", r.path, held.documents, wayOut)
	}
	return nil
}
