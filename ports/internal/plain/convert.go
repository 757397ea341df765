package plain

import (
	"fmt"

	"tandem/codecs/mtp3"
	"tandem/lang/source"
	"tandem/lang/source/document"
	"tandem/lang/types"
	"tandem/lang/value"
)

// Dialect says how closely data must keep to the form that From writes.
type Dialect uint8

const (
	// Report is for what an upper tester saw. Nothing is guessed, because a guess could pass a test.
	Report Dialect = iota
	// Setting is for what a lab chooses: fields have defaults, and yes, no and point codes as text are understood.
	Setting
)

// maxProblems keeps a large, wholly wrong input from costing more than it tells.
const maxProblems = 50

// Convert returns the node as a value of type t, or all that is wrong with it. Messages call the node name.
func Convert(n *document.Node, t *types.Type, name string, dialect Dialect) (value.Value, []Problem) {
	return ConvertIn(mtp3.ITU, n, t, name, dialect)
}

// ConvertIn is Convert for the point codes of a variant.
func ConvertIn(variant mtp3.Variant, n *document.Node, t *types.Type, name string, dialect Dialect) (value.Value, []Problem) {
	c := converter{dialect: dialect, variant: variant}
	v := c.value(n, t, name)
	if c.problems == nil {
		if err := value.Conforms(v, t); err != nil {
			c.failf(n.Offset, "%s: %v", name, err)
		}
	}
	return v, c.problems
}

type converter struct {
	dialect  Dialect
	variant  mtp3.Variant
	problems []Problem
}

func (c *converter) failf(offset int, format string, args ...any) {
	c.problems = append(c.problems, *Problemf(offset, format, args...))
}

func (c *converter) value(n *document.Node, t *types.Type, path string) (v value.Value) {
	known := len(c.problems)
	switch {
	case known >= maxProblems:
		return v
	case t.Kind.IsRecord() && n.Kind == document.Table:
		v = c.record(n, t, path)
	case t.Kind == types.Union && n.Kind == document.Table && len(n.Members) == 1:
		if i := c.fieldIndex(n.Members[0], t, path); i >= 0 {
			v = value.Union(t, i, c.value(n.Members[0].Value, t.Fields[i].Type, path+"."+t.Fields[i].Name))
		}
	case t.Kind.IsList() && n.Kind == document.Array && (t.Kind != types.Array || len(n.Elems) == t.Size):
		elems := make([]value.Value, len(n.Elems))
		for i, elem := range n.Elems {
			elems[i] = c.value(elem, t.Elem, fmt.Sprintf("%s[%d]", path, i+t.Low))
		}
		v = value.List(t, elems)
	default:
		if v = scalar(n, t, c.dialect, c.variant); !v.IsBound() {
			c.failf(n.Offset, "%s must be %s, not %s%s", path, Describe(t), n, source.Suggest(n.Text, itemNames(t)))
		}
	}
	if len(c.problems) == known {
		// Checked here as well as for the whole, so that the problem points at the part.
		if err := value.Try(func() { value.Admit(v, t) }); err != nil {
			c.failf(n.Offset, "%s: %v", path, err)
		}
	}
	return v
}

func (c *converter) record(n *document.Node, t *types.Type, path string) value.Value {
	v := value.NewRecord(t)
	for _, member := range n.Members {
		if len(c.problems) < maxProblems {
			c.fieldIndex(member, t, path)
		}
	}
	for i, field := range t.Fields {
		switch given := n.Get(field.Name); {
		case given != nil && given.Kind != document.Null:
			v.Elems()[i] = c.value(given, field.Type, path+"."+field.Name)
		case field.Default != nil && c.dialect == Setting:
			v.Elems()[i] = field.Default.(value.Value).Share()
		case field.Optional:
			v.Elems()[i] = value.Omit
		default:
			c.failf(n.Offset, "%s lacks the field %s", path, field.Name)
		}
	}
	return v
}

func (c *converter) fieldIndex(member document.Member, t *types.Type, path string) int {
	i := t.FieldIndex(member.Name)
	if i < 0 {
		c.failf(member.Offset, "%s has no field %.60q%s", path, member.Name, source.Suggest(member.Name, t.FieldNames()))
	}
	return i
}
