package exec

import (
	"tandem/lang/ir"
	"tandem/lang/ops"
	"tandem/lang/types"
	"tandem/lang/value"
)

// test computes a boolean without wrapping it in a value.
type test func(*frame) bool

func (c *compiler) unary(x *ir.Unary) expr {
	operand, op := c.expr(x.X), ops.Unary(x.Op)
	return func(f *frame) value.Value { return op(operand(f)) }
}

func (c *compiler) binary(x *ir.Binary) expr {
	if x.Op == "and" || x.Op == "or" || orderings[x.Op] != 0 && x.X.Head().Type.Kind == types.Integer {
		holds := c.test(x)
		return func(f *frame) value.Value { return value.Bool(holds(f)) }
	}
	left, right, op := c.expr(x.X), c.expr(x.Y), ops.Binary(x.Op)
	if x.Type.Kind == types.Integer && (x.Op == "+" || x.Op == "-") {
		return c.sum(x, left, right, op)
	}
	return func(f *frame) value.Value { return op(left(f), right(f)) }
}

// small reports whether v is an integer whose sum with another such cannot overflow.
func small(v value.Value) bool {
	return v.IsInt() && uint64(v.Int()+1<<61) < 1<<62
}

// plainLocal returns the slot of a reference to a local variable that holds its value directly.
func plainLocal(x ir.Expr) (slot int, ok bool) {
	ref, ok := x.(*ir.Ref)
	if !ok || ref.Var.Place != ir.Local || ref.Var.Direction == ir.InOut || ref.Var.Deferred() {
		return 0, false
	}
	return ref.Var.Slot, true
}

// localAndConstant recognises the commonest shape of operands, as in i + 1 and n < 2.
func localAndConstant(x *ir.Binary) (slot int, n int64, ok bool) {
	slot, local := plainLocal(x.X)
	right, constant := x.Y.(*ir.Const)
	if !local || !constant || !small(right.Value) {
		return 0, 0, false
	}
	return slot, right.Value.Int(), true
}

func twoLocals(x *ir.Binary) (left, right int, ok bool) {
	left, leftIs := plainLocal(x.X)
	right, rightIs := plainLocal(x.Y)
	return left, right, leftIs && rightIs
}

func (c *compiler) sum(x *ir.Binary, left, right expr, op func(a, b value.Value) value.Value) expr {
	sign := int64(1)
	if x.Op == "-" {
		sign = -1
	}
	if slot, n, ok := localAndConstant(x); ok {
		n *= sign
		return func(f *frame) value.Value {
			if a := f.slots[slot]; small(a) {
				return value.Int(a.Int() + n)
			}
			return op(left(f), right(f))
		}
	}
	if i, j, ok := twoLocals(x); ok {
		return func(f *frame) value.Value {
			if a, b := f.slots[i], f.slots[j]; small(a) && small(b) {
				return value.Int(a.Int() + sign*b.Int())
			}
			return op(left(f), right(f))
		}
	}
	return func(f *frame) value.Value {
		a, b := left(f), right(f)
		if small(a) && small(b) {
			return value.Int(a.Int() + sign*b.Int())
		}
		return op(a, b)
	}
}

type ordering uint8

const (
	less ordering = 1 << iota
	same
	greater
)

// orderings gives the outcomes of a comparison for which each operator is true.
var orderings = map[string]ordering{
	"<": less, "<=": less | same, "==": same, "!=": less | greater, ">=": same | greater, ">": greater,
}

func order(a, b int64) ordering {
	switch {
	case a < b:
		return less
	case a > b:
		return greater
	}
	return same
}

func (c *compiler) test(x ir.Expr) test {
	c.nesting++
	holds := c.plainTest(x)
	if !c.leaveLevel() {
		return holds
	}
	return func(f *frame) bool { return weighed(f, holds) }
}

func (c *compiler) plainTest(x ir.Expr) test {
	switch x := x.(type) {
	case *ir.Unary:
		operand := c.test(x.X)
		return func(f *frame) bool { return !operand(f) }
	case *ir.Binary:
		switch {
		case x.Op == "and":
			left, right := c.test(x.X), c.test(x.Y)
			return func(f *frame) bool { return left(f) && right(f) }
		case x.Op == "or":
			left, right := c.test(x.X), c.test(x.Y)
			return func(f *frame) bool { return left(f) || right(f) }
		case orderings[x.Op] != 0 && x.X.Head().Type.Kind == types.Integer:
			return c.compareIntegers(x)
		}
	}
	compiled := c.expr(x)
	return func(f *frame) bool { return compiled(f).Bool() }
}

func (c *compiler) compareIntegers(x *ir.Binary) test {
	left, right, op, holds := c.expr(x.X), c.expr(x.Y), ops.Binary(x.Op), orderings[x.Op]
	if slot, n, ok := localAndConstant(x); ok {
		return func(f *frame) bool {
			if a := f.slots[slot]; a.IsInt() {
				return order(a.Int(), n)&holds != 0
			}
			return op(left(f), right(f)).Bool()
		}
	}
	if i, j, ok := twoLocals(x); ok {
		return func(f *frame) bool {
			if a, b := f.slots[i], f.slots[j]; a.IsInt() && b.IsInt() {
				return order(a.Int(), b.Int())&holds != 0
			}
			return op(left(f), right(f)).Bool()
		}
	}
	return func(f *frame) bool {
		a, b := left(f), right(f)
		if a.IsInt() && b.IsInt() {
			return order(a.Int(), b.Int())&holds != 0
		}
		return op(a, b).Bool()
	}
}
