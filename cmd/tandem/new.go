package main

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"tandem/suites"
)

//go:embed starter
var starter embed.FS

type newCommand struct {
	Folder string `arg:"" help:"The folder for the suite, which takes its name. It is made if it does not exist."`
}

func (c *newCommand) Run() error {
	absolute, err := filepath.Abs(c.Folder)
	if err != nil {
		return err
	}
	entries, _ := starter.ReadDir("starter") // it is embedded
	for _, entry := range entries {
		if _, err := os.Lstat(filepath.Join(c.Folder, entry.Name())); err == nil {
			return fmt.Errorf("%s already exists, so nothing was written", filepath.Join(c.Folder, entry.Name()))
		}
	}
	if err := os.MkdirAll(c.Folder, 0o777); err != nil {
		return err
	}
	for _, entry := range entries {
		text, _ := fs.ReadFile(starter, "starter/"+entry.Name())
		text = bytes.Replace(text, []byte(`name = "starter"`), []byte(`name = "`+suiteName(absolute)+`"`), 1)
		if err := create(filepath.Join(c.Folder, entry.Name()), text); err != nil {
			return failure{err}
		}
		fmt.Println(filepath.Join(c.Folder, entry.Name()))
	}
	_, err = fmt.Printf("\nRun it with: tandem run %s\n", asArgument(c.Folder))
	return written(err)
}

// create writes a file that does not exist.
func create(name string, text []byte) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(text)
	return errors.Join(err, file.Close())
}

func isPlain(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_.", r)
}

func suiteName(folder string) string {
	return strings.Join(strings.FieldsFunc(filepath.Base(folder), func(r rune) bool { return !isPlain(r) }), "-")
}

// asArgument writes a folder so that neither the shell nor "tandem run" takes it for something else.
func asArgument(folder string) string {
	if slices.Contains(suites.Bundled(), folder) || strings.HasPrefix(folder, "-") {
		folder = "./" + folder
	}
	if strings.ContainsFunc(filepath.ToSlash(folder), func(r rune) bool { return !isPlain(r) && r != '/' }) {
		return "'" + strings.ReplaceAll(folder, "'", `'\''`) + "'"
	}
	return folder
}
