package exec

import (
	"cmp"
	"fmt"
	"sync/atomic"

	"tandem/lang/ir"
	"tandem/lang/predef"
	"tandem/lang/types"
	"tandem/lang/value"
)

func (c *compiler) expr(x ir.Expr) expr {
	c.nesting++
	compute := c.plain(x)
	if !c.leaveLevel() {
		return compute
	}
	return func(f *frame) value.Value { return weighed(f, compute) }
}

func (c *compiler) plain(x ir.Expr) expr {
	switch x := x.(type) {
	case *ir.Const:
		return constant(x.Value.Freeze())
	case *ir.Ref:
		return c.read(x.Var)
	case *ir.Field:
		return c.field(x)
	case *ir.Index:
		return c.index(x)
	case *ir.Probe:
		return c.probe(x.X)
	case *ir.Held:
		return func(f *frame) value.Value { return f.th.held }
	case *ir.Unary:
		return c.unary(x)
	case *ir.Binary:
		return c.binary(x)
	case *ir.Call:
		if x.Func.Kind == ir.TemplateFunc {
			return c.once(x, c.call(x))
		}
		return c.call(x)
	case *ir.Predefined:
		return c.predefined(x)
	case *ir.Op:
		return operations[x.Code](c, x)
	case *ir.Check:
		operand, check := c.expr(x.X), x.Func
		return func(f *frame) value.Value { return check(operand(f)) }
	case *ir.Apply:
		return c.apply(x.Operands, func(_ *frame, args []value.Value) value.Value { return x.Func(args) })
	case *ir.Match:
		return c.match(x)
	}
	return c.once(x, c.template(x))
}

func (c *compiler) template(x ir.Expr) expr {
	switch x := x.(type) {
	case *ir.Compound:
		return c.compound(x)
	case *ir.Modified:
		base, body := c.expr(x.Base), c.overlay(x.Body)
		return func(f *frame) value.Value { return body(f, base(f)) }
	case *ir.Mechanism:
		operands := c.exprs(x.Operands)
		return func(f *frame) value.Value { return x.Build(func(i int) value.Value { return operands[i](f).Share() }) }
	case *ir.AllFrom:
		return c.expr(x.X)
	case *ir.Pattern:
		references := make([]expr, len(x.Parts))
		for i, part := range x.Parts {
			references[i] = c.optional(part.X)
		}
		return func(f *frame) value.Value { return x.Build(func(i int) value.Value { return references[i](f) }) }
	case *ir.Decode:
		return c.decode(x)
	case *ir.Decmatch:
		return c.decmatch(x)
	}
	panic(fmt.Sprintf("exec: unexpected expression %T", x))
}

func (c *compiler) exprs(xs []ir.Expr) []expr {
	compiled := make([]expr, len(xs))
	for i, x := range xs {
		compiled[i] = c.optional(x)
	}
	return compiled
}

// optional compiles an expression that may be nil, and is then unbound.
func (c *compiler) optional(x ir.Expr) expr {
	if x == nil {
		return constant(value.Value{})
	}
	return c.expr(x)
}

// stored compiles an expression whose value is going to be kept, so that writes to where it came from leave it alone.
func (c *compiler) stored(x ir.Expr) expr {
	compiled := c.expr(x)
	if c.mostParts(x.Head().Type) == unbounded {
		// Such a value can grow too deep, or by sharing too large, to walk; freezing it keeps count.
		return func(f *frame) value.Value { return compiled(f).Freeze() }
	}
	switch x.(type) {
	case *ir.Const, *ir.Compound, *ir.Call:
		return compiled
	}
	if t := x.Head().Type; !t.Kind.IsStructured() && t.Kind != types.Any {
		return compiled
	}
	return func(f *frame) value.Value { return compiled(f).Share() }
}

// unbounded is a number of parts that no value should have.
const unbounded = 2 * value.MaxListLength

// mostParts returns how many parts a value of type t can have, up to unbounded.
func (c *compiler) mostParts(t *types.Type) int {
	if t == nil || !t.Kind.IsStructured() {
		return 1
	}
	parts, seen := c.parts[t]
	if seen {
		return parts
	}
	c.parts[t] = unbounded // a type that is met again on the way down is recursive
	for _, field := range t.Fields {
		parts += c.mostParts(field.Type)
	}
	if t.Elem != nil {
		parts = cmp.Or(t.Size, value.MaxListLength) * max(c.mostParts(t.Elem), c.mostParts(t.Key))
	}
	c.parts[t] = min(parts+1, unbounded)
	return c.parts[t]
}

// apply evaluates operands onto the thread's scratch stack, so that a call allocates nothing.
func (c *compiler) apply(xs []ir.Expr, use func(*frame, []value.Value) value.Value) expr {
	return applyTo(c.exprs(xs), use)
}

func applyTo(operands []expr, use func(*frame, []value.Value) value.Value) expr {
	return func(f *frame) value.Value {
		th := f.th
		base := len(th.scratch)
		for _, operand := range operands {
			v := operand(f)
			th.scratch = append(th.scratch, v)
		}
		result := use(f, th.scratch[base:])
		th.scratch = th.scratch[:base]
		return result
	}
}

func (c *compiler) predefined(x *ir.Predefined) expr {
	argTypes := make([]*types.Type, len(x.Args))
	operands := make([]expr, len(x.Args))
	writes := map[int]func(*frame, value.Value){}
	for i, arg := range x.Args {
		argTypes[i] = arg.Head().Type
		if !x.Func.Params[i].Out || !ir.IsVariable(arg) {
			operands[i] = c.expr(arg)
			continue
		}
		old := c.probe(arg)
		operands[i] = func(f *frame) value.Value { return value.Pointer(new(old(f).Share())) }
		writes[i] = c.write(arg)
	}
	eval, specific := x.Func.Eval, len(x.Args) > 0 && x.Args[0].Head().Sort == ir.Value
	if !x.Func.Impure && len(writes) == 0 {
		call := &predef.Call{Types: argTypes, NoCase: x.NoCase, Specific: specific, Env: codecsOnly{c.Machine}}
		return applyTo(operands, func(_ *frame, args []value.Value) value.Value { return eval(call, args) })
	}
	return applyTo(operands, func(f *frame, args []value.Value) value.Value {
		result := eval(&predef.Call{Types: argTypes, NoCase: x.NoCase, Specific: specific, Env: environment{codecsOnly{c.Machine}, f.th}}, args)
		for i, write := range writes {
			write(f, *args[i].Pointer())
		}
		return result
	})
}

func (c *compiler) match(x *ir.Match) expr {
	v, t, mismatched := c.expr(x.X), c.expr(x.Template), c.completeness(x.Template)
	return func(f *frame) value.Value {
		subject, template := v(f), t(f)
		if !subject.IsValue() {
			value.Failf("match needs a completely initialised value, not %s", subject)
		}
		if value.Match(subject, template) {
			return value.Bool(true)
		}
		mismatched(template)
		return value.Bool(false)
	}
}

// completeness compiles the check that follows a failed match with x, which may have stopped short
// of an uninitialised field. A template that never changes is looked at only once.
func (c *compiler) completeness(x ir.Expr) func(value.Value) {
	var settled atomic.Bool
	invariant := c.dependence(x) == onNothing
	return func(template value.Value) {
		if settled.Load() {
			return
		}
		if !template.IsComplete() {
			value.Failf("the template %s is not completely initialised", template)
		}
		if invariant {
			settled.Store(true)
		}
	}
}
