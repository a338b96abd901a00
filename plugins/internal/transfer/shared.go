package transfer

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/edsrzf/mmap-go"
	"github.com/hashicorp/go-plugin"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// Text that travels in messages is copied several times on its way to a builder.
// So where a plugin can map a file of the host's, the host reads the text
// straight into that file, and a message only says where in it the text lies.

// A SharedFile is the host's end of a file that a plugin maps too.
type SharedFile struct {
	path string
	// Memory is the file's contents.
	Memory mmap.MMap
}

// CreateShared makes a file of the given size in dir. The caller must close it.
func CreateShared(dir string, size int) (_ *SharedFile, err error) {
	file, err := os.CreateTemp(dir, "text")
	if err != nil {
		return nil, err
	}
	defer func() {
		_ = file.Close() // the mapping outlasts it
		if err != nil {
			_ = os.Remove(file.Name())
		}
	}()
	// The file is written out, so that a full disk is an error here. A store
	// into a hole of a mapped file would end the process instead. Writes of a
	// whole huge page let the system map the file in such pages.
	zeros := make([]byte, min(size, huge.PageSize))
	for written := 0; written < size; written += len(zeros) {
		if _, err := file.Write(zeros); err != nil {
			return nil, err
		}
	}
	memory, err := mmap.Map(file, mmap.RDWR, 0)
	if err != nil {
		return nil, err
	}
	return &SharedFile{file.Name(), memory}, nil
}

// Name returns the name by which the plugin opens the file.
func (f *SharedFile) Name() string { return filepath.Base(f.path) }

// Close unmaps and removes the file.
func (f *SharedFile) Close() error { return errors.Join(f.Memory.Unmap(), os.Remove(f.path)) }

// CanShare reports, in a plugin, that it sees the directory of the host's files.
// Windows is left out because it cannot remove a file that is still mapped.
func CanShare() bool {
	info, err := os.Stat(os.Getenv(plugin.EnvUnixSocketDir))
	return err == nil && info.IsDir() && runtime.GOOS != "windows"
}

// OpenShared maps, in a plugin, the file that the host has named.
func OpenShared(name string) (mmap.MMap, error) {
	file, err := os.OpenInRoot(os.Getenv(plugin.EnvUnixSocketDir), name)
	if err != nil {
		return nil, fmt.Errorf("opening the file that holds the text: %w", err)
	}
	defer func() { _ = file.Close() }() // it was only read
	memory, err := mmap.Map(file, mmap.RDONLY, 0)
	if err != nil {
		return nil, fmt.Errorf("mapping %s, which holds the text: %w", file.Name(), err)
	}
	return memory, nil
}
