package exec

import (
	"slices"
	"sync/atomic"

	"tandem/lang/ir"
	"tandem/lang/value"
)

// The checker folds what is constant in the text. A template that depends on module parameters,
// or is a call with constant arguments, is constant only for one machine, and is built once here.

// dependence says what the value of an expression varies with.
type dependence uint8

const (
	onNothing dependence = iota
	onParameters
	onAnything
)

func (c *compiler) dependence(x ir.Expr) dependence {
	switch x := x.(type) {
	case nil, *ir.Const:
		return onNothing
	case *ir.Ref:
		switch v := x.Var; {
		case v.Deferred():
			return onAnything
		case v.Place == ir.Global:
			return onNothing
		case v.Role == ir.Formal:
			return onParameters
		}
		return onAnything
	}
	d, known := c.dependences[x]
	if known {
		return d
	}
	c.dependences[x] = onAnything // for a template that calls itself
	operands, pure := ir.Operands(x)
	if call, ok := x.(*ir.Call); ok && call.Func.Kind == ir.TemplateFunc && !slices.Contains(call.Args, nil) {
		operands, pure = call.Args, c.dependence(call.Func.Value) != onAnything
	}
	if !pure {
		return onAnything
	}
	for _, operand := range operands {
		d = max(d, c.dependence(operand))
	}
	c.dependences[x] = d
	return d
}

// once makes compute, the compiled x, keep its first result if that cannot change.
func (c *compiler) once(x ir.Expr, compute expr) expr {
	if c.dependence(x) != onNothing {
		return compute
	}
	var kept atomic.Pointer[value.Value]
	return func(f *frame) value.Value {
		if v := kept.Load(); v != nil {
			return *v
		}
		v := compute(f).Freeze()
		kept.Store(&v)
		return v
	}
}
