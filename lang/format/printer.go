package format

import (
	"slices"
	"strings"

	"tandem/lang/syntax"
)

const (
	step = 2
	// deepest is the last column that anything is aligned with.
	deepest = 80
)

// frame is an open bracket, or the file.
type frame struct {
	indent  int  // of a line that starts an item
	closer  int  // the indent of a line that starts with the closing bracket
	base    int  // the printer's base where the bracket opened
	list    bool // commas separate its items
	aligned bool // its first item follows the bracket on one line

	itemBase int // the printer's base where the current item started
	inHead   bool
}

type printer struct {
	tokens  []syntax.Token
	roles   []role
	columns []int // where each token was printed

	out          strings.Builder
	line, column int
	remarks      []remark

	frames []frame
	// base is the indent of this line or, once a bracket of an earlier line has closed, of that one.
	base int
	// last is the last token that is no comment, and lastClosedBlock says whether it ended a block.
	last            string
	lastClosedBlock bool
}

// layOut prints the tokens of text.
func layOut(text string, tokens []syntax.Token, roles []role, keepTables bool) string {
	p := &printer{tokens: tokens, roles: roles, columns: make([]int, len(tokens)), frames: []frame{{}}, last: ";"}
	var padding map[int]int
	if keepTables {
		padding = tablePadding(text, tokens)
	}
	countsLines := slices.ContainsFunc(tokens, func(t syntax.Token) bool { return t.Text == "__LINE__" })
	end, sourceColumn, code := 0, 0, 0
	for i, t := range tokens {
		gap := text[end:t.Offset]
		sourceColumn, end = advance(sourceColumn, gap), t.End()
		code = p.codeFrom(max(code, i))
		switch breaks := strings.Count(gap, "\n"); {
		case countsLines && (breaks > 0 || i == 0):
			p.startLine(breaks, i, code)
		case i == 0:
		case breaks > 0:
			p.startLine(min(breaks, 2), i, code)
		case p.spaced(i):
			p.write(strings.Repeat(" ", max(padding[i], 1)))
			if t.IsComment() && !strings.Contains(t.Text, "\n") && (i+1 == len(tokens) || strings.Contains(text[end:tokens[i+1].Offset], "\n")) {
				p.remarks = append(p.remarks, remark{p.out.Len(), p.line, p.column})
			}
		}
		if p.columns[i] = p.column; t.IsComment() {
			p.write(movedComment(t.Text, sourceColumn, p.column))
		} else {
			p.code(i)
		}
		sourceColumn = advance(sourceColumn, t.Text)
	}
	if len(tokens) > 0 {
		p.write("\n")
	}
	return alignRemarks(p.out.String(), p.remarks)
}

func (p *printer) write(text string) {
	p.out.WriteString(text)
	p.line, p.column = p.line+strings.Count(text, "\n"), advance(p.column, text)
}

// codeFrom returns the first token from i on that is no comment, or the number of tokens.
func (p *printer) codeFrom(i int) int {
	for i < len(p.tokens) && p.tokens[i].IsComment() {
		i++
	}
	return i
}

func (p *printer) top() *frame { return &p.frames[len(p.frames)-1] }

func isOpener(text string) bool { return text == "(" || text == "[" || text == "{" }

func isCloser(text string) bool { return text == ")" || text == "]" || text == "}" }

// startLine indents token i. A comment is indented as the code that follows it.
func (p *printer) startLine(breaks, i, code int) {
	f := p.top()
	switch {
	case code == len(p.tokens):
		p.base = 0
	case isCloser(p.tokens[code].Text) && code == i:
		p.base = f.closer
	case p.roles[code].under != 0 && p.columns[p.roles[code].under] <= deepest:
		p.base = p.columns[p.roles[code].under]
	case !p.continues(code):
		p.base, f.itemBase = f.indent, f.indent
	case f.inHead:
		p.base = f.indent + 2*step // to stand apart from the body
	default:
		p.base = f.indent + step
	}
	p.write(strings.Repeat("\n", breaks) + strings.Repeat(" ", p.base))
}

func (p *printer) startsItem(i int) bool {
	return p.roles[i].item || p.last == ";" || isOpener(p.last) || p.last == "," && p.top().list
}

// continues reports whether a line that starts with token i is indented beyond the start of its item.
func (p *printer) continues(i int) bool {
	switch text := p.tokens[i].Text; {
	case p.startsItem(i), isCloser(text), text == ",", p.lastClosedBlock:
		return false
	case text == "{" && (!p.roles[i].value || p.endsLine(i)):
		return false
	case p.top().list && p.top().aligned:
		return p.last == ":="
	}
	return true
}

func (p *printer) endsLine(i int) bool {
	next := p.codeFrom(i + 1)
	return next == len(p.tokens) || p.tokens[next].StartsLine
}

// code prints a token that is no comment.
func (p *printer) code(i int) {
	text, f := p.tokens[i].Text, p.top()
	if p.startsItem(i) {
		f.itemBase, f.inHead = p.base, p.roles[i].headed
	}
	p.write(text)
	p.last, p.lastClosedBlock = text, false
	switch {
	case isOpener(text):
		p.open(i)
	case isCloser(text) && len(p.frames) > 1:
		p.base, p.lastClosedBlock = f.base, !f.list
		p.frames = p.frames[:len(p.frames)-1]
	}
}

func (p *printer) open(i int) {
	brace := p.tokens[i].Text == "{"
	f := frame{base: p.base, list: !brace || p.roles[i].value, aligned: !p.endsLine(i)}
	if !f.list {
		f.base = p.top().itemBase
	}
	f.indent, f.closer = f.base+step, f.base
	switch {
	case !f.aligned:
	case p.column >= deepest:
		f.indent += step
	case brace:
		f.indent = p.column + 1
	default:
		f.indent = p.column
	}
	p.frames = append(p.frames, f)
}
