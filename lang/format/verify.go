package format

import (
	"reflect"
	"slices"
	"sort"
	"strings"

	"tandem/lang/source"
	"tandem/lang/syntax"
)

// parsed is a file with no syntax errors.
type parsed struct {
	tokens  []syntax.Token
	modules []*syntax.Module
}

func read(file *source.File) (parsed, error) {
	modules, errs := syntax.Parse(file)
	return parsed{syntax.Tokens(file), modules}, errs.Err()
}

// index returns the first token that starts at or after an offset.
func (p parsed) index(offset int) int {
	return sort.Search(len(p.tokens), func(i int) bool { return p.tokens[i].Offset >= offset })
}

// means reports whether two files have the same tokens, comments and tree.
func (p parsed) means(other parsed) bool {
	return slices.EqualFunc(p.tokens, other.tokens, sameToken) && slices.Equal(p.outline(), other.outline())
}

func sameToken(a, b syntax.Token) bool {
	if a.IsComment() && b.IsComment() {
		return slices.EqualFunc(strings.Split(a.Text, "\n"), strings.Split(b.Text, "\n"), func(a, b string) bool {
			return strings.Trim(a, blanks) == strings.Trim(b, blanks)
		})
	}
	return a.Text == b.Text && a.StartsLine == b.StartsLine
}

// extent is a node, by the tokens that it covers.
type extent struct {
	kind       reflect.Type
	start, end int
}

func (p parsed) outline() (nodes []extent) {
	for _, m := range p.modules {
		syntax.Inspect(m, func(n syntax.Node) bool {
			start := n.Pos().Offset
			nodes = append(nodes, extent{reflect.TypeOf(n), p.index(start), p.index(start + len(n.Text()))})
			return true
		})
	}
	return nodes
}
