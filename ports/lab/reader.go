package lab

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"tandem/lang/source"
	"tandem/lang/types"
	"tandem/ports/internal/plain"
)

// reader takes typed settings from a TOML file, and collects what is wrong with them.
type reader struct {
	file   *source.File
	errors source.Diagnostics
}

func (r *reader) failf(offset int, format string, args ...any) {
	r.errors.Addf(r.file.At(offset), format, args...)
}

// parse returns the file as a tree, which is empty if the file is not TOML.
func (r *reader) parse() *plain.Node {
	root, data := &plain.Node{Kind: plain.Table}, []byte(r.file.Text)
	// The decoder knows all of TOML's rules but keeps no positions; the parser below it is the reverse.
	if err := toml.Unmarshal(data, new(map[string]any)); err != nil {
		pos := r.file.At(0)
		if decode, ok := errors.AsType[*toml.DecodeError](err); ok {
			pos = r.file.AtLine(decode.Position())
		}
		r.errors.Addf(pos, "not valid TOML: %s%s", strings.TrimPrefix(err.Error(), "toml: "), quotingHint(pos))
		return root
	}
	var parser unstable.Parser
	parser.Reset(data)
	for table := root; parser.NextExpression(); {
		switch e := parser.Expression(); e.Kind {
		case unstable.KeyValue:
			assign(table, e)
		case unstable.Table:
			table = descend(root, e)
		case unstable.ArrayTable:
			array := descend(root, e)
			table = &plain.Node{Kind: plain.Table, Offset: array.Offset}
			array.Kind, array.Elems = plain.Array, append(array.Elems, table)
		}
	}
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
	return "; text needs quotes, as in " + plain.Quote(given)
}

// descend returns the node that the dotted key of e names, and makes the tables on the way.
func descend(n *plain.Node, e *unstable.Node) *plain.Node {
	for keys := e.Key(); keys.Next(); {
		if len(n.Elems) > 0 {
			n = n.Elems[len(n.Elems)-1]
		}
		n = n.Subtable(string(keys.Node().Data), int(keys.Node().Raw.Offset))
	}
	return n
}

func assign(table *plain.Node, keyValue *unstable.Node) {
	fill(descend(table, keyValue), keyValue.Value())
}

func fill(n *plain.Node, from *unstable.Node) {
	// An array has no position of its own, and keeps that of its key.
	if from.Raw.Length > 0 {
		n.Offset = int(from.Raw.Offset)
	}
	n.Text = string(from.Data)
	switch from.Kind {
	case unstable.InlineTable:
		n.Kind = plain.Table
		for children := from.Children(); children.Next(); {
			assign(n, children.Node())
		}
	case unstable.Array:
		n.Kind = plain.Array
		for children := from.Children(); children.Next(); {
			elem := &plain.Node{Offset: n.Offset}
			fill(elem, children.Node())
			n.Elems = append(n.Elems, elem)
		}
	case unstable.String:
		n.Kind = plain.Text
	case unstable.Bool:
		n.Kind = plain.Bool
	case unstable.Integer:
		n.Kind = plain.Integer
	case unstable.Float:
		n.Kind = plain.Float
	default:
		n.Kind = plain.Date
	}
}

// keys says how to read each key that a table may have.
type keys map[string]func(plain.Member)

func (r *reader) table(n *plain.Node, what string, known keys) {
	for _, m := range r.members(n, what) {
		if read := known[m.Name]; read != nil {
			read(m)
		} else {
			r.failf(m.Offset, "unknown key %s in %s%s", m.Name, what, hint(m.Name, slices.Sorted(maps.Keys(known))))
		}
	}
}

// hint suggests the nearest of the names, or else lists them.
func hint(name string, names []string) string {
	if suggestion := source.Suggest(name, names); suggestion != "" || len(names) == 0 {
		return suggestion
	}
	return "; the choices are " + strings.Join(names, ", ")
}

func (r *reader) members(n *plain.Node, what string) []plain.Member {
	if n.Kind != plain.Table {
		r.failf(n.Offset, "%s must be a table, not %s", what, n)
	}
	return n.Members
}

func (r *reader) wrong(m plain.Member, want string) {
	r.failf(m.Value.Offset, "%s must be %s, not %s", m.Name, want, m.Value)
}

func (r *reader) text(m plain.Member) (string, bool) {
	if m.Value.Kind != plain.Text {
		r.wrong(m, "text in quotes")
		return "", false
	}
	return m.Value.Text, true
}

func (r *reader) boolean(m plain.Member) bool {
	v, problems := plain.Convert(m.Value, types.Basic(types.Boolean), m.Name, plain.Setting)
	if problems != nil {
		r.wrong(m, "true or false")
	}
	return v.Bool()
}

func within(n *plain.Node, low, high int64) (int64, bool) {
	number, err := strconv.ParseInt(n.Text, 0, 64)
	return number, n.Kind == plain.Integer && err == nil && low <= number && number <= high
}

func (r *reader) integer(m plain.Member, low, high int64) int64 {
	number, ok := within(m.Value, low, high)
	if !ok {
		r.wrong(m, "an integer from "+strconv.FormatInt(low, 10)+" to "+strconv.FormatInt(high, 10))
	}
	return number
}

// choice returns the position of m's value among the names, whatever its case.
func (r *reader) choice(m plain.Member, names ...string) int {
	text, ok := r.text(m)
	i := slices.Index(names, strings.ToLower(text))
	if ok && i < 0 {
		r.failf(m.Value.Offset, "unknown %s %s%s", m.Name, m.Value, hint(text, names))
	}
	return max(i, 0)
}

func (r *reader) seconds(m plain.Member) time.Duration {
	const shortest, longest = 0.001, 1e6
	v, problems := plain.Convert(m.Value, types.Basic(types.Float), m.Name, plain.Setting)
	if problems == nil && shortest <= v.Float() && v.Float() <= longest {
		return time.Duration(v.Float() * float64(time.Second)).Round(time.Microsecond)
	}
	r.wrong(m, "a number of seconds from 0.001 to 1000000")
	return 0
}

func (r *reader) pointCode(m plain.Member) uint32 {
	if code, ok := plain.PointCode(m.Value.Text); ok {
		return code
	}
	code, ok := within(m.Value, 0, 1<<14-1)
	if !ok {
		r.wrong(m, `a point code from 0 to 16383, or from "0.0.0" to "7.255.7"`)
	}
	return uint32(code)
}
