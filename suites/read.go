package suites

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"tandem/lang/source"
)

// maxFileSize keeps a wrong path, to a disk image or a device, from filling the memory.
const maxFileSize = 64 << 20

// ReadFile reads a text file that goes with a suite, such as a lab file, as a suite's own files are read.
func ReadFile(name string) (*source.File, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, unreadable(name, err)
	}
	defer file.Close()
	return ReadAll(name, file)
}

// ReadAll is ReadFile for a stream.
func ReadAll(name string, r io.Reader) (*source.File, error) {
	data, err := readBytes(name, r)
	if err != nil {
		return nil, err
	}
	return source.NewFile(name, data), nil
}

func readBytes(name string, r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return nil, unreadable(name, err)
	}
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is over the limit of %d MiB", name, maxFileSize>>20)
	}
	return data, nil
}

// unreadable names the file as the user knows it, not as a file system below the suite's folder does.
func unreadable(name string, err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
