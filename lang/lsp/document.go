package lsp

import (
	"sort"
	"strings"
	"unicode/utf16"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"tandem/lang/check"
	"tandem/lang/source"
	"tandem/lang/syntax"
	"tandem/lang/types"
)

// document is a file that the editor has open.
type document struct {
	uri     uri.URI
	version int32
	file    *source.File
}

// setText brings the line ends to one form, which moves no position.
func (d *document) setText(text string) {
	name := "Untitled.ttcn"
	if d.uri.IsFile() {
		name = d.uri.FsPath()
	}
	d.file = &source.File{Name: name, Text: strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)}
}

// configFor serves for one check of d.
func (s *server) configFor(d *document) (config check.Config) {
	if d.uri.IsFile() {
		var open []*source.File
		for _, each := range s.documents {
			open = append(open, each.file)
		}
		config = s.Imports(d.file.Name, open)
	}
	config.Builtins = types.CatalogueOf(s.Builtins...)
	return config
}

// offsetOf converts a position, whose column counts UTF-16 units. One beyond a line or the file means its end.
func offsetOf(file *source.File, at protocol.Position) int {
	if uint64(at.Line) >= uint64(file.At(len(file.Text)).Line()) {
		return len(file.Text)
	}
	start := file.AtLine(int(at.Line)+1, 1)
	line, units := start.SourceLine(), uint32(0)
	for i, r := range line {
		if units += uint32(utf16.RuneLen(r)); units > at.Character {
			return start.Offset + i
		}
	}
	return start.Offset + len(line)
}

func positionOf(pos source.Pos) protocol.Position {
	at := protocol.Position{Line: uint32(pos.Line() - 1)}
	for _, r := range pos.File.Text[pos.File.AtLine(pos.Line(), 1).Offset:pos.Offset] {
		at.Character += uint32(utf16.RuneLen(r))
	}
	return at
}

func rangeOf(start source.Pos, length int) protocol.Range {
	return protocol.Range{Start: positionOf(start), End: positionOf(start.File.At(start.Offset + length))}
}

// tokenFrom returns the index of the first token that ends at or after an offset.
func tokenFrom(tokens []syntax.Token, offset int) int {
	return sort.Search(len(tokens), func(i int) bool { return tokens[i].End() >= offset })
}

// wordAt returns the index of the word that an offset touches.
func wordAt(tokens []syntax.Token, offset int) (index int, found bool) {
	for i := tokenFrom(tokens, offset); i < len(tokens) && tokens[i].Offset <= offset; i++ {
		if tokens[i].IsWord() {
			return i, true
		}
	}
	return 0, false
}

// lineEdit turns a file into text. It spares the first and last lines that agree, so the editor's marks stay there.
func lineEdit(file *source.File, text string) protocol.TextEdit {
	old, lines := strings.SplitAfter(file.Text, "\n"), strings.SplitAfter(text, "\n")
	start := 0
	for len(old) > 1 && len(lines) > 1 && old[0] == lines[0] {
		start, old, lines = start+len(old[0]), old[1:], lines[1:]
	}
	for len(old) > 0 && len(lines) > 0 && old[len(old)-1] == lines[len(lines)-1] {
		old, lines = old[:len(old)-1], lines[:len(lines)-1]
	}
	return protocol.TextEdit{Range: rangeOf(file.At(start), len(strings.Join(old, ""))), NewText: strings.Join(lines, "")}
}
