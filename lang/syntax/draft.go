package syntax

import (
	"slices"
	"strings"

	"tandem/lang/source"
)

// ParseDraft is Parse for an editor. A definition that has lost statements to errors is kept, with the others.
func ParseDraft(file *source.File) ([]*Module, source.Diagnostics) {
	return parse(file, func(p *parser) []*Module {
		p.draft = true
		return p.modules()
	})
}

// Blank is a name that stands for what is not written yet.
const Blank = "notYetWritten0"

// Cut is a way to end a half-written definition at some place in it, so that it can be parsed.
type Cut struct {
	// Endings close the brackets that are open there, and supply what must follow each.
	// There are two if an index may or may not be part of what is assigned to.
	Endings []string
	// Bracket is the offset of the innermost of them, or -1.
	Bracket int
	// Resume is the offset at which the text after the definition starts.
	Resume int
}

// bracket is an open bracket, and what has stood directly inside it.
type bracket struct {
	at                 int
	commas, semicolons int
}

// CutAt works out a Cut at an offset that lies between tokens. It relies on no bracket after that offset.
func CutAt(file *source.File, offset int) Cut {
	p := &parser{scanned: scan(file), file: file}
	var open []bracket
	definition, i := 0, 0
	for ; p.tokens[i].kind != endToken && int(p.tokens[i].start) < offset; i++ {
		if len(open) == 0 && p.startsDefinition(i) || len(open) > 0 && p.interrupts(i, definition) {
			open, definition = nil, i
		}
		open = p.track(open, i)
	}
	cut := Cut{Endings: slices.Compact([]string{p.ending(open, definition, ""), p.ending(open, definition, " := "+Blank)}), Bracket: -1, Resume: len(file.Text)}
	if len(open) > 0 {
		cut.Bracket = int(p.tokens[open[len(open)-1].at].start)
	}
	for ; p.tokens[i].kind != endToken; i++ {
		if p.interrupts(i, definition) || p.textAt(i) == "}" && p.tokens[i].startsLine && p.indent(i) < p.indent(definition) {
			if cut.Resume = offset; i > 0 {
				cut.Resume = max(offset, int(p.tokens[i-1].end)) // with the doc comment
			}
			break
		}
	}
	return cut
}

// interrupts reports whether token i seems to start the next definition, whatever brackets are open.
func (p *parser) interrupts(i, definition int) bool {
	switch {
	case !p.startsDefinition(i):
		return false
	case !p.tokens[i].startsLine:
		return p.startsGlobal(i) && p.textAt(i-1) == "}"
	case p.startsGlobal(i):
		return p.textAt(definition) != "import" || p.indent(i) <= p.indent(definition)
	}
	return p.indent(i) <= p.indent(definition)
}

// track updates the open brackets for token i. Those of modules and groups do not count.
func (p *parser) track(open []bracket, i int) []bracket {
	innermost := func() string {
		if len(open) == 0 {
			return ""
		}
		return p.textAt(open[len(open)-1].at)
	}
	switch text := p.textAt(i); text {
	case "{", "(", "[":
		if p.textAt(i-2) != "module" && p.textAt(i-2) != "group" && p.textAt(i-4) != "module" || len(open) > 0 || text != "{" {
			open = append(open, bracket{at: i})
		}
	case "}", ")", "]":
		for text == "}" && len(open) > 0 && innermost() != "{" {
			open = open[:len(open)-1]
		}
		if len(open) > 0 && closerOf(innermost()) == text {
			open = open[:len(open)-1]
		}
	case ",":
		if len(open) > 0 {
			open[len(open)-1].commas++
		}
	case ";":
		for len(open) > 0 && innermost() != "{" && p.textAt(open[len(open)-1].at-1) != "for" {
			open = open[:len(open)-1]
		}
		if len(open) > 0 {
			open[len(open)-1].semicolons++
		}
	}
	return open
}

func (p *parser) ending(open []bracket, definition int, afterIndex string) string {
	var ending strings.Builder
	for depth, b := range slices.Backward(open) {
		closing := p.closing(b)
		switch ending.WriteString(closing); {
		case depth == 0 && p.textAt(b.at) == "(":
			ending.WriteString(p.restOfHead(definition, b.at))
		case depth > 0 && closing == "]" && p.textAt(open[depth-1].at) == "{":
			ending.WriteString(afterIndex)
		}
	}
	return ending.String() + "\n"
}

// closing closes a bracket and completes the construct that it belongs to.
func (p *parser) closing(b bracket) string {
	const assignment = Blank + " := " + Blank
	opener, before := p.textAt(b.at), p.textAt(b.at-1)
	switch before + opener {
	case "if(", "while(", "case(":
		return ")\n{}"
	case "select(", "union(":
		return ") { case else {} }"
	case "for(":
		return []string{"; true; " + assignment, "; " + assignment, ""}[min(b.semicolons, 2)] + ") {}"
	case "do{":
		return "} while (true)"
	}
	switch {
	case opener == "(" && b.commas == 0 && freeOperations[before].least == 2:
		return ", " + Blank + ")"
	case opener == "[" && (p.tokens[b.at].startsLine || before == "{" || before == "}" || before == ";"):
		return "] " + Blank + "()"
	}
	return closerOf(opener)
}

// restOfHead completes a definition whose head holds the parenthesis at open.
func (p *parser) restOfHead(definition, open int) string {
	rest := ""
	for i := definition; i < open; i = p.after(i) {
		switch p.textAt(i) {
		case "function", "altstep", "testcase":
			return " {}"
		case "template":
			rest = " := " + Blank
		case ":=":
			return ""
		}
	}
	return rest
}
