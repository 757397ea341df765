package exec

import (
	"tandem/lang/ir"
	"tandem/lang/value"
)

// caller runs a call to its end and returns the callee's frame, which is good until the next call.
type caller func(*frame) (*frame, flow)

func (c *compiler) call(x *ir.Call) expr {
	if x.Func.Kind == ir.LocalTemplate {
		return c.localTemplate(x)
	}
	if !hasOut(x.Func) && x.Order == nil {
		return c.plainCall(x)
	}
	run := c.caller(x)
	return func(f *frame) value.Value {
		callee, how := run(f)
		return callee.finish(how)
	}
}

func hasOut(fn *ir.Func) bool {
	for _, param := range fn.Params {
		if param.Direction == ir.Out {
			return true
		}
	}
	return false
}

// plainCall is caller and finish in one closure, for the calls that programs spend their time in.
func (c *compiler) plainCall(x *ir.Call) expr {
	fn, args, slots := c.function(x.Func), c.arguments(x), x.Func.Slots
	return func(f *frame) value.Value {
		th := f.th
		callee := th.push(fn, slots)
		for i, arg := range args {
			callee.slots[i] = arg(f)
		}
		th.tick()
		how := fn.body(callee)
		th.pop()
		return callee.finish(how)
	}
}

// finish returns the result of a call whose body ended as how says.
func (f *frame) finish(how flow) value.Value {
	if how != flowReturn && f.fn.Result != nil {
		failNoResult(f.fn)
	}
	return f.result
}

func failNoResult(fn *function) { value.Failf("%s ended without returning a value", fn.Name) }

func (c *compiler) caller(x *ir.Call) caller {
	fn, args, outs, order := c.function(x.Func), c.arguments(x), c.results(x, false), orderOf(x)
	return func(f *frame) (*frame, flow) {
		th := f.th
		callee := th.push(fn, fn.Slots)
		for _, i := range order {
			callee.slots[i] = args[i](f)
		}
		copyOut := outs(f)
		th.tick()
		how := fn.body(callee)
		if copyOut != nil && how != flowBlocked {
			copyOut(callee.slots)
		}
		th.pop()
		return callee, how
	}
}

func orderOf(x *ir.Call) []int {
	order := x.Order
	for i := len(order); i < len(x.Args); i++ {
		order = append(order, i)
	}
	return order
}

// arguments compiles what each parameter's slot starts with.
func (c *compiler) arguments(x *ir.Call) []expr {
	args := make([]expr, len(x.Args))
	for i, arg := range x.Args {
		switch param := x.Func.Params[i]; {
		case param.Direction == ir.Out:
			args[i] = constant(value.Value{})
		case param.Direction == ir.InOut:
			args[i] = c.byReference(arg)
		case param.Deferred():
			args[i] = c.deferred(param, arg)
		case canLend(x, i):
			args[i] = c.expr(arg)
		default:
			args[i] = c.stored(arg)
		}
	}
	return args
}

// canLend reports whether nothing can change an argument during the call. It then need not be
// marked as shared, which would make the caller's next write to a long list copy it.
func canLend(x *ir.Call, i int) bool {
	for _, param := range x.Func.Params {
		if param.Direction != ir.In {
			return false
		}
	}
	root := x.Args[i]
	for ir.ContainerOf(root) != nil {
		root = ir.ContainerOf(root)
	}
	_, local := plainLocal(root)
	return local && !x.Func.Params[i].Written
}

func (c *compiler) byReference(x ir.Expr) expr {
	if !ir.IsVariable(x) {
		// A timer or a port: there is only the thing itself to refer to.
		compute := c.stored(x)
		return func(f *frame) value.Value { return value.Pointer(new(compute(f))) }
	}
	if ref, whole := x.(*ir.Ref); whole && ref.Var.Direction == ir.InOut {
		return func(f *frame) value.Value { return f.slots[ref.Var.Slot] }
	} else if whole {
		find := c.place(x)
		return func(f *frame) value.Value { return value.Pointer(find(f)) }
	}
	bind := c.reference(x)
	return func(f *frame) value.Value {
		r := bind(f)
		r.Of = r
		if !loadThrough(r.Value()).IsBound() && x.Head().Sort == ir.Value {
			value.Failf("%s is not initialised", describe(x))
		}
		return r.Value()
	}
}

// results compiles the way back of out parameters, and of inout ones if they travel as copies.
// The targets are fixed before the call. The function that it yields is nil if there are none.
func (c *compiler) results(x *ir.Call, copies bool) func(*frame) func(params []value.Value) {
	type result struct {
		param   int
		bind    func(*frame) *reference
		convert expr
	}
	var results []result
	for i, arg := range x.Args {
		if store, ok := arg.(*ir.Store); ok {
			results = append(results, result{i, c.reference(store.Target), c.stored(store.Value)})
		} else if copies && x.Func.Params[i].Direction == ir.InOut && ir.IsVariable(arg) {
			results = append(results, result{i, c.reference(arg), c.stored(&ir.Held{Info: *arg.Head()})})
		}
	}
	if results == nil {
		return func(*frame) func([]value.Value) { return nil }
	}
	return func(f *frame) func([]value.Value) {
		targets := make([]*reference, len(results))
		for i, r := range results {
			targets[i] = r.bind(f)
		}
		return func(params []value.Value) {
			for i, r := range results {
				// An out parameter that was never assigned leaves its argument as it was.
				if f.th.held = params[r.param]; f.th.held.IsBound() {
					targets[i].store(r.convert(f))
				}
			}
		}
	}
}

// detached compiles the arguments of a call that runs later or elsewhere: all are copies, evaluated now.
func (c *compiler) detached(x *ir.Call) func(*frame) []value.Value {
	args := make([]expr, len(x.Args))
	for i, arg := range x.Args {
		if x.Func.Params[i].Direction == ir.Out {
			arg = nil
		}
		args[i] = c.optional(arg)
	}
	order := orderOf(x)
	return func(f *frame) []value.Value {
		values := make([]value.Value, len(args))
		for _, i := range order {
			values[i] = args[i](f).Share()
		}
		return values
	}
}

// enter pushes the frame of a detached call. Inout parameters refer into args.
func (th *thread) enter(fn *function, args []value.Value) *frame {
	f := th.push(fn, fn.Slots)
	for i, param := range fn.Params {
		if f.slots[i] = args[i]; param.Direction == ir.InOut {
			f.slots[i] = value.Pointer(&args[i])
		}
	}
	return f
}

// invoke runs a detached call of a function, test case or altstep, and leaves its out parameters in args.
func (th *thread) invoke(fn *function, args []value.Value) value.Value {
	f := th.enter(fn, args)
	var how flow
	if fn.Kind == ir.Altstep {
		how = th.await(f, fn.body, fn.Name, false)
	} else {
		how = fn.body(f)
	}
	for i, param := range fn.Params {
		if param.Direction == ir.Out {
			args[i] = f.slots[i]
		}
	}
	th.pop()
	return f.finish(how)
}

// localTemplate compiles the use of a template whose parameters are slots of the current frame.
func (c *compiler) localTemplate(x *ir.Call) expr {
	body := c.stored(x.Func.Value)
	return applyTo(c.arguments(x), func(f *frame, args []value.Value) value.Value {
		for i, param := range x.Func.Params {
			f.slots[param.Slot] = args[i]
		}
		return body(f)
	})
}
