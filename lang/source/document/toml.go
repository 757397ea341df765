package document

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"tandem/lang/source"
)

// Parse returns the file as a tree, which is empty if the file is not TOML.
func (r *Reader) Parse() *Node {
	root, strict := &Node{Kind: Table}, tidy(r.File.Text)
	if strict.curly >= 0 {
		quote, _ := utf8.DecodeRuneInString(r.File.Text[strict.curly:])
		r.Errors.Addf(r.File.At(strict.curly), `%c is a curly quote, as word processors make them; write a straight "`, quote)
		return root
	}
	// The decoder knows all of TOML's rules but keeps no positions; the parser below it is the reverse.
	if err := toml.Unmarshal(strict.text, new(map[string]any)); err != nil {
		pos := r.File.At(0)
		if decode, ok := errors.AsType[*toml.DecodeError](err); ok {
			pos = r.File.At(strict.original((&source.File{Text: string(strict.text)}).AtLine(decode.Position()).Offset))
		}
		r.Errors.Addf(pos, "not valid TOML: %s%s", strings.TrimPrefix(err.Error(), "toml: "), quotingHint(pos))
		return root
	}
	var parser unstable.Parser
	parser.Reset(strict.text)
	for table := root; parser.NextExpression(); {
		switch e := parser.Expression(); e.Kind {
		case unstable.KeyValue:
			assign(table, e)
		case unstable.Table:
			table = descend(root, e)
		case unstable.ArrayTable:
			array := descend(root, e)
			table = &Node{Kind: Table, Offset: int(e.Child().Raw.Offset)}
			array.Kind, array.Elems = Array, append(array.Elems, table)
		}
	}
	strict.restore(root)
	return root
}

// quotingHint helps with the commonest slip: a point code, digits or a word without quotes.
func quotingHint(pos source.Pos) string {
	line := pos.SourceLine()
	_, given, _ := strings.Cut(line, "=")
	given, _, _ = strings.Cut(given, "#")
	given = strings.TrimSpace(given)
	if given == "" || strings.ContainsAny(given, `"[{=`) || toml.Unmarshal([]byte("x = "+given), new(map[string]any)) == nil {
		return ""
	}
	return "; text needs quotes, as in " + Quote(given)
}

// descend returns the node that the dotted key of e names, and makes the tables on the way.
func descend(n *Node, e *unstable.Node) *Node {
	for keys := e.Key(); keys.Next(); {
		if len(n.Elems) > 0 {
			n = n.Elems[len(n.Elems)-1]
		}
		n = n.Subtable(string(keys.Node().Data), int(keys.Node().Raw.Offset))
	}
	return n
}

func assign(table *Node, keyValue *unstable.Node) {
	fill(descend(table, keyValue), keyValue.Value())
}

func fill(n *Node, from *unstable.Node) {
	// An array has no position of its own, and keeps that of its key.
	if from.Raw.Length > 0 {
		n.Offset = int(from.Raw.Offset)
	}
	n.Text = string(from.Data)
	switch from.Kind {
	case unstable.InlineTable:
		n.Kind = Table
		for children := from.Children(); children.Next(); {
			assign(n, children.Node())
		}
	case unstable.Array:
		n.Kind = Array
		for children := from.Children(); children.Next(); {
			elem := &Node{Offset: n.Offset}
			fill(elem, children.Node())
			n.Elems = append(n.Elems, elem)
		}
	case unstable.String:
		n.Kind = Text
	case unstable.Bool:
		n.Kind = Bool
	case unstable.Integer:
		n.Kind = Integer
	case unstable.Float:
		n.Kind = Float
	default:
		n.Kind = Date
	}
}
