// Package doc describes modules, types and fields as plain text, for "tandem doc" and for editors.
// All that it says comes from the type model, and so from the tables that also drive the codecs.
package doc

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"tandem/lang/types"
	"tandem/lang/value"
)

// page is a text of paragraphs and tables.
type page []string

func (p *page) say(text string) {
	if text != "" {
		*p = append(*p, text)
	}
}

// table adds the rows under their heading, if there are any.
func (p *page) table(heading []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range slices.Concat([][]string{heading}, rows) {
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // a Builder does not fail
	var lines []string
	for line := range strings.Lines(text.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	p.say(strings.Join(lines, "\n"))
}

func (p page) String() string { return strings.Join(p, "\n\n") }

func index(modules []*types.Module) string {
	var p page
	var rows [][]string
	for _, m := range modules {
		rows = append(rows, []string{m.Name, m.Doc})
	}
	p.table([]string{"MODULE", ""}, rows)
	return p.String()
}

func module(m *types.Module) string {
	p := page{"module " + m.Name}
	p.say(m.Doc)
	var messages, others, constants [][]string
	for _, t := range m.Types {
		if slices.Contains(m.Messages, t) {
			messages = append(messages, []string{t.Name, t.Doc})
		} else {
			others = append(others, []string{t.Name, t.Kind.String(), t.Doc})
		}
	}
	for _, c := range m.Constants {
		constants = append(constants, []string{c.Name, TypeName(c.Type), c.Value.String(), c.Doc})
	}
	p.table([]string{"MESSAGE", ""}, messages)
	p.table([]string{"TYPE", "KIND", ""}, others)
	p.table([]string{"CONSTANT", "TYPE", "VALUE", ""}, constants)
	return p.String()
}

func constant(name string, c types.Named) string {
	p := page{fmt.Sprintf("const %s %s := %s", TypeName(c.Type), name, c.Value)}
	p.say(c.Doc)
	return p.String()
}

// Type describes a type, under a name, with its fields or values.
func Type(name string, t *types.Type) string {
	unnamed := *t
	unnamed.Name = ""
	p := page{fmt.Sprintf("type %s: %s", name, TypeName(&unnamed))}
	p.say(t.Doc)
	p.parts(t)
	return p.String()
}

// Field describes a field of owner, under a name, with the fields or values of its type.
func Field(name string, owner *types.Type, f *types.Field) string {
	p := page{fmt.Sprintf("%s: %s", name, TypeName(f.Type))}
	p.say(f.Doc)
	if owner.Kind != types.Union {
		p.say("Default: " + fullDefault(f))
	}
	if t := element(f.Type); t != nil {
		if t.Doc != f.Doc {
			p.say(t.Doc)
		}
		p.parts(t)
	}
	return p.String()
}

// Item describes one value of an enumeration.
func Item(owner *types.Type, item *types.Item) string {
	return fmt.Sprintf("%s: %s = %s", item.Name, owner, Numbers(item))
}

func (p *page) parts(t *types.Type) {
	if t = element(t); t == nil {
		return
	}
	var fields, items [][]string
	for _, f := range t.Fields {
		if t.Kind == types.Union {
			fields = append(fields, []string{f.Name, TypeName(f.Type), f.Doc})
		} else {
			fields = append(fields, []string{f.Name, TypeName(f.Type), Default(f), f.Doc})
		}
	}
	if t.Kind == types.Union {
		p.table([]string{"ALTERNATIVE", "TYPE", ""}, fields)
	} else {
		p.table([]string{"FIELD", "TYPE", "DEFAULT", ""}, fields)
	}
	for i := range t.Items {
		items = append(items, []string{t.Items[i].Name, Numbers(&t.Items[i])})
	}
	p.table([]string{"VALUE", "NUMBER"}, items)
	if t.Spare && t.Allowed != nil {
		p.say(fmt.Sprintf("Any number in %s may be written too.", t.Allowed))
	}
}

// element returns what a list holds, or else t. It stops at a list that holds itself.
func element(t *types.Type) *types.Type {
	for seen := []*types.Type{}; t != nil && t.Kind.IsList() && !slices.Contains(seen, t); t = t.Elem {
		seen = append(seen, t)
	}
	return t
}

// TypeName names a type, or spells out one that has no name, with its limits. t may be nil after an error.
func TypeName(t *types.Type) string {
	switch {
	case t == nil:
		return "?"
	case t.Name != "":
		return t.Name
	}
	name := t.Kind.String()
	switch {
	case t.Base != nil:
		name = TypeName(t.Base)
	case t.Kind == types.Array:
		name = fmt.Sprintf("%s[%d]", TypeName(t.Elem), t.Size)
	case t.Kind.IsList():
		name += " " + TypeName(t.Elem)
	case t.Kind == types.Map:
		name += " from " + TypeName(t.Key) + " to " + TypeName(t.Elem)
	}
	if t.Allowed == nil || t.Kind == types.Enumerated {
		return name
	}
	return name + " " + strings.TrimPrefix(t.Allowed.String(), "? ")
}

// Default says in brief what is sent for a field that an open template does not name.
func Default(f *types.Field) string {
	const widest = 24
	text := fullDefault(f)
	if len(text) > widest && strings.HasPrefix(text, "{") {
		return "{ … }"
	}
	return text
}

func fullDefault(f *types.Field) string {
	given, hasDefault := f.Default.(value.Value)
	if !hasDefault && f.Optional {
		return "omit"
	}
	if f.Type != nil && f.Type.Kind.IsRecord() {
		if own, err := value.Concrete(value.Open(f.Type)); err == nil && (!hasDefault || given.String() == own.String()) {
			return "by field"
		}
	}
	if !hasDefault || given.Kind() == value.KindUnnamed {
		return "required"
	}
	return given.String()
}

// Numbers lists the numbers that an item stands for.
func Numbers(item *types.Item) string {
	if item.Ranges == nil {
		return fmt.Sprint(item.Number)
	}
	texts := make([]string, len(item.Ranges))
	for i, r := range item.Ranges {
		if texts[i] = fmt.Sprint(r[0]); r[1] != r[0] {
			texts[i] += fmt.Sprintf(" .. %d", r[1])
		}
	}
	return strings.Join(texts, ", ")
}
