package format

import (
	"slices"
	"strings"
)

// movedComment returns a comment that moves from one column to another. Its further lines keep their
// place beside the first, or form a margin if they all start with a star.
func movedComment(text string, from, to int) string {
	lines := strings.Split(text, "\n")
	starred := !slices.ContainsFunc(lines[1:], func(line string) bool {
		line = strings.TrimLeft(line, blanks)
		return line != "" && line[0] != '*'
	})
	for i, line := range lines {
		words := strings.TrimLeft(line, blanks)
		indent := advance(0, line[:len(line)-len(words)]) + to - from
		if starred {
			indent = to + 1
		}
		if lines[i] = strings.TrimRight(words, blanks); i > 0 && words != "" {
			lines[i] = strings.Repeat(" ", max(indent, 0)) + lines[i]
		}
	}
	return strings.Join(lines, "\n")
}

// remark is a one-line comment that follows code and ends its line.
type remark struct{ offset, line, column int }

// alignRemarks puts the remarks of neighbouring lines in one column.
func alignRemarks(text string, remarks []remark) string {
	var out strings.Builder
	done := 0
	for len(remarks) > 0 {
		count, column := 0, 0
		for ; count < len(remarks) && remarks[count].line == remarks[0].line+count; count++ {
			if remarks[count].column <= deepest {
				column = max(column, remarks[count].column)
			}
		}
		for _, r := range remarks[:count] {
			out.WriteString(text[done:r.offset] + strings.Repeat(" ", max(column-r.column, 0)))
			done = r.offset
		}
		remarks = remarks[count:]
	}
	return out.String() + text[done:]
}
