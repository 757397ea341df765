// Package suites finds a suite, reads its manifest and its modules, and checks them.
// The bundled suites are the folders here that have a manifest. docs/suites.md describes a suite.
package suites

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"tandem/lang/source"
)

//go:embed *
var bundled embed.FS

// Bundled returns the names of the bundled suites, without the libraries.
func Bundled() []string {
	return slices.DeleteFunc(bundledFolders(), func(name string) bool {
		origin, _ := Locate(name) // it is there
		manifest, _ := readManifest(origin)
		return manifest.Library
	})
}

func bundledFolders() []string {
	names, _ := fs.Glob(bundled, "*/"+manifestName) // the pattern is valid
	for i, name := range names {
		names[i] = path.Dir(name)
	}
	return names
}

// Origin is where the files of a suite lie.
type Origin struct {
	// Files has the suite's files at its top level.
	Files fs.FS
	// Folder is how messages name that level.
	Folder string
	// Entry, if not empty, is the one file whose tests are wanted. Others are read only as imports ask for them.
	Entry string

	onDisk bool // Folder is a path that leads to Files
}

// Locate finds the SUITE of a command line: a bundled suite's name, a source file or a folder.
func Locate(name string) (Origin, error) {
	if slices.Contains(bundledFolders(), name) {
		files, err := fs.Sub(bundled, name)
		return Origin{Files: files, Folder: name}, err
	}
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return Origin{}, fmt.Errorf("%s is not a file, a folder or a bundled suite%s", name, source.Suggest(name, neighbours(name)))
	case err != nil:
		return Origin{}, err
	case info.IsDir():
		return Origin{Files: os.DirFS(name), Folder: name, onDisk: true}, nil
	case !isSource(name):
		return Origin{}, fmt.Errorf("%s is not a .ttcn file or a folder", name)
	}
	folder := filepath.Dir(name)
	return Origin{Files: os.DirFS(folder), Folder: folder, Entry: filepath.Base(name), onDisk: true}, nil
}

// neighbours returns what a name that does not exist may have been meant for.
func neighbours(name string) []string {
	names := Bundled()
	folder, _ := filepath.Split(name)
	entries, _ := os.ReadDir(filepath.Dir(name)) // no folder, no suggestion
	for _, entry := range entries {
		if entry.IsDir() || isSource(entry.Name()) {
			names = append(names, folder+entry.Name())
		}
	}
	return names
}

func isSource(name string) bool {
	return slices.Contains([]string{".ttcn", ".ttcn3"}, filepath.Ext(name))
}

func (o Origin) path(file string) string { return filepath.Join(o.Folder, file) }

func (o Origin) read(name string) (*source.File, error) {
	file, err := o.Files.Open(name)
	if err != nil {
		return nil, unreadable(o.path(name), err)
	}
	defer file.Close()
	return readAll(o.path(name), file)
}
