package format

import (
	"slices"
	"strings"
	"unicode/utf8"

	"tandem/lang/syntax"
)

// The space between two tokens of one line.

const blanks = " \t"

// apartWords are followed by a parenthesis that holds no arguments.
var apartWords = strings.Fields(`if while for select union case template value decmatch
	encode variant display extension optional override @local`)

// spaced reports whether a space goes before token i.
func (p *printer) spaced(i int) bool {
	left, right := p.tokens[i-1], p.tokens[i]
	switch {
	case right.IsComment():
		return left.Text != "(" && left.Text != "[" || strings.HasPrefix(right.Text, "//")
	case slices.Contains([]string{",", ";", ")", "]"}, right.Text):
		return false
	case left.IsComment():
		return true
	case right.Text == ".", right.Text == ":", slices.Contains([]string{"(", "[", ".", ":"}, left.Text):
		return false
	case right.Text == "}":
		return left.Text != "{"
	case p.roles[i-1].prefix && left.IsSymbol():
		return p.roles[i].prefix // as in - -x
	case right.Text != "(" && right.Text != "[", p.roles[i].detached:
		return true
	case left.IsSymbol():
		return left.Text != ")" && left.Text != "]"
	}
	return right.Text == "(" && slices.Contains(apartWords, left.Text) && (i < 2 || p.tokens[i-2].Text != ".")
}

// tablePadding returns, for each token that the author has moved right to stand in a column with one
// on the line of code above or below, the width of the gap before it.
func tablePadding(text string, tokens []syntax.Token) map[int]int {
	type cell struct{ row, column int }
	type gap struct{ token, width int }
	cells, gaps := map[cell]bool{}, map[cell]gap{}
	at, end := cell{}, 0
	for i, t := range tokens {
		before := text[end:t.Offset]
		at.column, end = advance(at.column, before), t.End()
		switch {
		case t.IsComment():
		case t.StartsLine:
			at.row++
		case before != "" && strings.Trim(before, " ") == "":
			if cells[at] = true; len(before) > 1 {
				gaps[at] = gap{i, len(before)}
			}
		}
		at.column = advance(at.column, t.Text)
	}
	padding := map[int]int{}
	for at, gap := range gaps {
		if cells[cell{at.row - 1, at.column}] || cells[cell{at.row + 1, at.column}] {
			padding[gap.token] = gap.width
		}
	}
	return padding
}

// advance returns the column that text leads to.
func advance(column int, text string) int {
	const tabWidth = 8
	if i := strings.LastIndexByte(text, '\n'); i >= 0 {
		column, text = 0, text[i+1:]
	}
	for {
		run, rest, tab := strings.Cut(text, "\t")
		if column += utf8.RuneCountInString(run); !tab {
			return column
		}
		column, text = column+tabWidth-column%tabWidth, rest
	}
}
