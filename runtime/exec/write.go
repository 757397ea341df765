package exec

import (
	"slices"

	"tandem/lang/ir"
	"tandem/lang/types"
	"tandem/lang/value"
)

// place finds where a variable or a part of it is stored, making it writable on the way.
// The pointer is good only until the next evaluation.
type place func(*frame) *value.Value

func (c *compiler) place(x ir.Expr) place {
	switch x := x.(type) {
	case *ir.Field:
		container, t, i := c.place(x.X), x.X.Head().Type, x.Index
		return func(f *frame) *value.Value {
			p := container(f)
			if x.ImplicitOmit && !p.IsPresent() {
				p.Expand(t)
				p.OmitUnbound()
			}
			return p.FieldPlace(t, i)
		}
	case *ir.Index:
		container, index, t := c.place(x.X), c.expr(x.Index), x.X.Head().Type
		return func(f *frame) *value.Value {
			i := index(f)
			return container(f).ElementPlace(t, i)
		}
	}
	v := x.(*ir.Ref).Var
	slot := slotOf(v)
	if !v.Deferred() {
		return slot
	}
	return func(f *frame) *value.Value {
		p := slot(f)
		*p = force(f, *p).Share()
		return p
	}
}

func slotOf(v *ir.Var) place {
	slot := v.Slot
	switch {
	case v.Place == ir.Member:
		return func(f *frame) *value.Value { return &f.th.members[f.th.layout[slot]] }
	case v.Direction == ir.InOut:
		return func(f *frame) *value.Value { return placeThrough(f.slots[slot]) }
	}
	return func(f *frame) *value.Value { return &f.slots[slot] }
}

// write compiles a store into target, with a check of each subtype that it is part of.
func (c *compiler) write(target ir.Expr) func(*frame, value.Value) {
	if ref, ok := target.(*ir.Ref); ok {
		slot := slotOf(ref.Var)
		return func(f *frame, v value.Value) { *slot(f) = v }
	}
	if needsChecks(target) {
		bind := c.reference(target)
		return func(f *frame, v value.Value) { bind(f).store(v) }
	}
	find := c.place(target)
	return func(f *frame, v value.Value) { *find(f) = v }
}

// needsChecks reports whether target is part of a string or of a value of a subtype.
func needsChecks(target ir.Expr) bool {
	for x := ir.ContainerOf(target); x != nil; x = ir.ContainerOf(x) {
		if t := x.Head().Type; t.Constrained() || t.Kind.IsString() {
			return true
		}
	}
	return false
}

func (c *compiler) assign(s *ir.Assign) stmt {
	if ref, ok := s.Target.(*ir.Ref); ok && ref.Var.Deferred() {
		slot, suspend := slotOf(ref.Var), c.deferred(ref.Var, s.Value)
		return func(f *frame) flow {
			v := suspend(f)
			thunkIn(v).previous = *slot(f)
			*slot(f) = v
			return flowNext
		}
	}
	var compute expr
	if ir.Overlays(s.Value) {
		old, body := c.probe(s.Target), c.overlay(s.Value)
		compute = func(f *frame) value.Value { return body(f, old(f)) }
	} else {
		compute = c.stored(s.Value)
	}
	if slot, ok := plainLocal(s.Target); ok {
		return setLocal(slot, compute)
	}
	if element, ok := s.Target.(*ir.Index); ok && !needsChecks(element) {
		if slot, ok := plainLocal(element.X); ok {
			return setElement(slot, element.X.Head().Type, c.expr(element.Index), compute)
		}
	}
	write := c.write(s.Target)
	return func(f *frame) flow {
		write(f, compute(f))
		return flowNext
	}
}

func setLocal(slot int, compute expr) stmt {
	return func(f *frame) flow {
		f.slots[slot] = compute(f)
		return flowNext
	}
}

func setElement(slot int, t *types.Type, index, compute expr) stmt {
	return func(f *frame) flow {
		v, i := compute(f), index(f)
		*f.slots[slot].ElementPlace(t, i) = v
		return flowNext
	}
}

// store compiles a redirect. It is nil for none.
func (c *compiler) store(s *ir.Store) func(*frame, value.Value) {
	if s == nil {
		return nil
	}
	write := c.write(s.Target)
	if _, whole := s.Value.(*ir.Held); whole {
		return write
	}
	compute := c.stored(s.Value)
	return func(f *frame, v value.Value) {
		f.th.held = v
		write(f, compute(f))
	}
}

// reference is a part of a variable, with its indices evaluated. It stays good however the variable changes.
type reference struct {
	value.Entity
	root  *value.Value
	steps []step
}

// step selects a field, or the element at key if that is bound, from a value of type container.
type step struct {
	container *types.Type
	field     int
	key       value.Value
}

func (c *compiler) reference(x ir.Expr) func(*frame) *reference {
	if ref, ok := x.(*ir.Ref); ok {
		root := c.place(x)
		return func(f *frame) *reference {
			if ref.Var.Direction == ir.InOut && f.slots[ref.Var.Slot].Kind() == value.KindEntity {
				outer := f.slots[ref.Var.Slot].Entity().Of.(*reference)
				return &reference{root: outer.root, steps: slices.Clone(outer.steps)}
			}
			return &reference{root: root(f)}
		}
	}
	container, key := c.reference(ir.ContainerOf(x)), constant(value.Value{})
	last := step{container: ir.ContainerOf(x).Head().Type}
	if index, ok := x.(*ir.Index); ok {
		key = c.stored(index.Index)
	} else {
		last.field = x.(*ir.Field).Index
	}
	return func(f *frame) *reference {
		r, s := container(f), last
		s.key = key(f)
		r.steps = append(r.steps, s)
		return r
	}
}

func (s step) from(v value.Value) value.Value {
	if s.key.IsBound() {
		return value.SelectElement(v, s.container, s.key).OrUnbound()
	}
	return value.SelectField(v, s.container, s.field).OrUnbound()
}

func (s step) into(p *value.Value) *value.Value {
	if s.key.IsBound() {
		return p.ElementPlace(s.container, s.key)
	}
	return p.FieldPlace(s.container, s.field)
}

func (r *reference) store(v value.Value) { storeAt(r.root, r.steps, v) }

func storeAt(p *value.Value, steps []step, v value.Value) {
	if len(steps) == 0 {
		*p = v
		return
	}
	s := steps[0]
	if s.container.Kind.IsString() {
		*p = value.WithElement(*p, s.key, v)
	} else {
		storeAt(s.into(p), steps[1:], v)
	}
	value.Admit(*p, s.container)
}

// loadThrough reads what an inout parameter refers to: a whole variable or a reference.
func loadThrough(slot value.Value) value.Value {
	if slot.Kind() == value.KindPointer {
		return *slot.Pointer()
	}
	r := slot.Entity().Of.(*reference)
	v := *r.root
	for _, s := range r.steps {
		v = s.from(v)
	}
	return v
}

func placeThrough(slot value.Value) *value.Value {
	if slot.Kind() == value.KindPointer {
		return slot.Pointer()
	}
	r := slot.Entity().Of.(*reference)
	p := r.root
	for _, s := range r.steps {
		p = s.into(p)
	}
	return p
}
