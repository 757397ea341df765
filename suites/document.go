package suites

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"tandem/lang/source"
)

// document is a TOML file being read, and what is wrong with it.
type document struct {
	file    *source.File
	offsets map[string]int // by path, since the decoder keeps no positions
	errors  source.Diagnostics
}

// node is a decoded value with the key that it lies under.
type node struct {
	value     any
	key, path string
}

func memberPath(parent, key string) string { return parent + "/" + key }

func elementPath(parent string, i int) string { return fmt.Sprintf("%s/%d", parent, i) }

func (n node) member(key string) node {
	table, _ := n.value.(map[string]any)
	return node{table[key], key, memberPath(n.path, key)}
}

// literal writes the value as TOML, on one line.
func (n node) literal() string {
	var text strings.Builder
	_ = toml.NewEncoder(&text).SetTablesInline(true).Encode(map[string]any{"v": n.value}) // what was decoded encodes
	return strings.TrimSpace(strings.TrimPrefix(text.String(), "v = "))
}

func parseDocument(file *source.File) (*document, node) {
	d, data := &document{file: file, offsets: map[string]int{}}, []byte(file.Text)
	root := map[string]any{}
	if err := toml.Unmarshal(data, &root); err != nil {
		pos := file.At(0)
		if decode, ok := errors.AsType[*toml.DecodeError](err); ok {
			pos = file.AtLine(decode.Position())
		}
		d.errors.Addf(pos, "not valid TOML: %s", strings.TrimPrefix(err.Error(), "toml: "))
		return d, node{}
	}
	var parser unstable.Parser
	parser.Reset(data)
	lengths := map[string]int{} // of the arrays of tables
	for table := ""; parser.NextExpression(); {
		switch e := parser.Expression(); e.Kind {
		case unstable.KeyValue:
			d.locateValue(d.locateKey(table, e, nil), e.Value())
		case unstable.Table:
			table = d.locateKey("", e, lengths)
		case unstable.ArrayTable:
			array := d.locateKey("", e, lengths)
			table = elementPath(array, lengths[array])
			d.offsets[table] = int(e.Child().Raw.Offset)
			lengths[array]++
		}
	}
	return d, node{value: root, key: "the manifest"}
}

// locateKey notes where each part of e's dotted key first stands, and returns the path of the whole.
func (d *document) locateKey(path string, e *unstable.Node, lengths map[string]int) string {
	for parts := e.Key(); parts.Next(); {
		if n := lengths[path]; n > 0 {
			path = elementPath(path, n-1)
		}
		path = memberPath(path, string(parts.Node().Data))
		if _, known := d.offsets[path]; !known {
			d.offsets[path] = int(parts.Node().Raw.Offset)
		}
	}
	return path
}

func (d *document) locateValue(path string, v *unstable.Node) {
	for i, children := 0, v.Children(); children.Next(); i++ {
		child := children.Node()
		if child.Kind == unstable.KeyValue {
			d.locateValue(d.locateKey(path, child, nil), child.Value())
			continue
		}
		// An array has no position of its own.
		d.offsets[elementPath(path, i)] = max(int(child.Raw.Offset), d.offsets[path])
		d.locateValue(elementPath(path, i), child)
	}
}

func (d *document) pos(n node) source.Pos { return d.file.At(d.offsets[n.path]) }

func (d *document) failf(n node, format string, args ...any) {
	d.errors.Addf(d.pos(n), format, args...)
}

// keys says how to read each key that a table may have.
type keys map[string]func(node)

func (d *document) table(n node, required []string, known keys) {
	for _, member := range d.members(n) {
		if read := known[member.key]; read != nil {
			read(member)
		} else {
			d.failf(member, "unknown key %s in %s%s", member.key, n.key, source.Suggest(member.key, slices.Sorted(maps.Keys(known))))
		}
	}
	for _, key := range required {
		if table, ok := n.value.(map[string]any); ok && table[key] == nil {
			d.failf(n, "%s lacks the key %s", n.key, key)
		}
	}
}

// members returns a table's members in the order of the file.
func (d *document) members(n node) (members []node) {
	table, ok := n.value.(map[string]any)
	if !ok {
		d.failf(n, "%s must be a table", n.key)
	}
	for key := range table {
		members = append(members, n.member(key))
	}
	slices.SortFunc(members, func(a, b node) int { return d.offsets[a.path] - d.offsets[b.path] })
	return members
}

func (d *document) array(n node) (elements []node) {
	values, ok := n.value.([]any)
	if !ok {
		d.failf(n, "%s must be an array", n.key)
	}
	for i, v := range values {
		elements = append(elements, node{v, n.key, elementPath(n.path, i)})
	}
	return elements
}

func (d *document) text(n node) Word {
	text, _ := n.value.(string)
	if text == "" {
		d.failf(n, "%s must be text in quotes, and not empty", n.key)
	}
	return Word{text, d.pos(n)}
}

// word returns text without its quotes, and any other value as it is written.
func (d *document) word(n node) Word {
	if text, ok := n.value.(string); ok {
		return Word{text, d.pos(n)}
	}
	return Word{n.literal(), d.pos(n)}
}
