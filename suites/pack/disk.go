package pack

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile replaces a file at once, so that neither a full disk nor another process ever leaves or sees half of it.
func WriteFile(name string, data []byte) error {
	if info, err := os.Lstat(name); err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(name, data, 0o666) // a link, a pipe or a device must stay what it is
	}
	temporary := filepath.Join(filepath.Dir(name), ".tandem-"+rand.Text())
	err := os.WriteFile(temporary, data, 0o666)
	if err == nil {
		err = os.Rename(temporary, name)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
		return fmt.Errorf("cannot write %s: %w", name, errors.Unwrap(err))
	}
	return nil
}

// Unpack writes the files into a folder that is new or empty.
func (p *Pack) Unpack(folder string) error {
	if err := p.Files.check(); err != nil {
		return err
	}
	if entries, err := os.ReadDir(folder); len(entries) > 0 {
		return fmt.Errorf("the folder %s is not empty", folder)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	files, err := p.Files.FS()
	if err != nil {
		return err
	}
	return os.CopyFS(folder, files)
}
