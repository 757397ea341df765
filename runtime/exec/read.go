package exec

import (
	"fmt"

	"tandem/lang/ir"
	"tandem/lang/value"
)

// read compiles the use of a variable, which must be initialised.
func (c *compiler) read(v *ir.Var) expr {
	if slot, ok := plainLocal(&ir.Ref{Var: v}); ok {
		return func(f *frame) value.Value {
			held := f.slots[slot]
			if !held.IsBound() {
				failUnbound(v)
			}
			return held
		}
	}
	load := c.load(v)
	return func(f *frame) value.Value {
		held := load(f)
		if !held.IsBound() {
			failUnbound(v)
		}
		return held
	}
}

func failUnbound(v *ir.Var) {
	if v.Role == ir.ModuleParameter {
		panic(&value.Fault{
			Message:    fmt.Sprintf("the module parameter %s has no value; give it one in the lab file or with --set", v.Name),
			Unanswered: true,
		})
	}
	value.Failf("%s is not initialised", v.Name)
}

// load compiles a look at a variable that may be unbound.
func (c *compiler) load(v *ir.Var) expr {
	slot := v.Slot
	var raw expr
	switch {
	case v.Place == ir.System:
		return func(f *frame) value.Value { return f.th.component.Realm().SystemPort(v.Name, v.Type).Value() }
	case v.Place == ir.Global:
		g := &c.globals[slot]
		raw = func(f *frame) value.Value {
			if g.init == nil {
				return g.value
			}
			return c.global(f, v)
		}
	case v.Place == ir.Member:
		raw = func(f *frame) value.Value { return f.th.members[f.th.layout[slot]] }
	case v.Direction == ir.InOut:
		raw = func(f *frame) value.Value { return loadThrough(f.slots[slot]) }
	default:
		raw = func(f *frame) value.Value { return f.slots[slot] }
	}
	if v.Deferred() {
		return func(f *frame) value.Value { return force(f, raw(f)) }
	}
	return raw
}

func (c *compiler) field(x *ir.Field) expr {
	container, t, i := c.expr(x.X), x.X.Head().Type, x.Index
	return func(f *frame) value.Value {
		v := container(f)
		if v.Kind() == value.KindRecord && v.Elems()[i].IsBound() {
			return v.Elems()[i]
		}
		return selected(value.SelectField(v, t, i), x, x.X)
	}
}

func (c *compiler) index(x *ir.Index) expr {
	container, index, t := c.expr(x.X), c.expr(x.Index), x.X.Head().Type
	plain, low := x.X.Head().Sort == ir.Value, int64(t.Low)
	return func(f *frame) value.Value {
		v, i := container(f), index(f)
		if plain && v.Kind() == value.KindList && i.IsInt() {
			if elems, n := v.Elems(), uint64(i.Int()-low); n < uint64(len(elems)) && elems[n].IsBound() {
				return elems[n]
			}
		}
		return selected(value.SelectElement(v, t, i), x, x.X)
	}
}

func selected(s value.Selection, x, container ir.Expr) value.Value {
	if problem := s.Problem(); problem != "" {
		value.Failf("cannot read %s: %s %s", describe(x), describe(container), problem)
	}
	if !s.IsBound() {
		value.Failf("%s is not initialised", describe(x))
	}
	return s.Value
}

// describe names a reference in an error.
func describe(x ir.Expr) string {
	switch x := x.(type) {
	case *ir.Ref:
		return x.Var.Name
	case *ir.Field:
		return describe(x.X) + "." + x.X.Head().Type.Fields[x.Index].Name
	case *ir.Index:
		return fmt.Sprintf("%s[%s]", describe(x.X), describe(x.Index))
	case *ir.Const:
		return x.Value.String()
	case *ir.Call:
		return x.Func.Name + "(…)"
	case *ir.Check:
		return describe(x.X)
	}
	return "…"
}

// probe compiles a reference that is unbound, not an error, if it leads nowhere.
func (c *compiler) probe(x ir.Expr) expr {
	switch x := x.(type) {
	case *ir.Ref:
		return c.load(x.Var)
	case *ir.Field:
		container, t := c.probe(x.X), x.X.Head().Type
		return func(f *frame) value.Value { return value.SelectField(container(f), t, x.Index).OrUnbound() }
	case *ir.Index:
		container, index, t := c.probe(x.X), c.expr(x.Index), x.X.Head().Type
		return func(f *frame) value.Value {
			v, i := container(f), index(f)
			if x.X.Head().Sort == ir.Value && v.Kind() == value.KindList && i.IsInt() {
				if n := uint64(i.Int() - int64(t.Low)); n < uint64(v.Len()) {
					return v.Elems()[n]
				}
				return value.Value{}
			}
			return value.SelectElement(v, t, i).OrUnbound()
		}
	}
	return c.expr(x)
}
