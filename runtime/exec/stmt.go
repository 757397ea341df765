package exec

import (
	"fmt"
	"slices"

	"tandem/lang/ir"
	"tandem/lang/value"
)

func (c *compiler) stmt(s ir.Stmt) stmt {
	switch s := s.(type) {
	case *ir.Block:
		return c.block(s)
	case *ir.Declare:
		return setLocal(s.Var.Slot, c.initial(s.Var))
	case *ir.Assign:
		return c.assign(s)
	case *ir.Do:
		compute := c.expr(s.X)
		return func(f *frame) flow {
			compute(f)
			return flowNext
		}
	case *ir.If:
		return c.ifStmt(s)
	case *ir.Loop:
		return c.loop(s)
	case *ir.Select:
		return c.selectStmt(s)
	case *ir.Jump:
		return jump(s)
	case *ir.Label:
		return proceed
	case *ir.Return:
		return c.returnStmt(s)
	case *ir.Alt:
		return c.alt(s)
	case *ir.CallComponent:
		return c.callComponent(s)
	case *ir.Expect:
		return c.expect(s)
	case *ir.Preamble:
		return c.preamble(s)
	case *ir.Par:
		return c.par(s)
	case *ir.Sync:
		return syncAt(s.Point)
	}
	panic(fmt.Sprintf("exec: unexpected statement %T", s))
}

func proceed(*frame) flow { return flowNext }

// located is a statement with the site that errors in it are reported at.
type located struct {
	run  stmt
	site int32
}

func (c *compiler) locate(s ir.Stmt) located {
	c.nesting++
	run := c.stmt(s)
	if inner := run; c.leaveLevel() {
		run = func(f *frame) flow { return weighed(f, inner) }
	}
	return located{run, c.site(s.Position())}
}

func (c *compiler) block(b *ir.Block) stmt {
	if b == nil {
		return proceed
	}
	run := c.sequence(b.Stmts)
	if b.Postamble != nil {
		run = c.withPostamble(run, b)
	}
	return withLocalTimers(b.Stmts, run)
}

// withLocalTimers ends the lives of the timers that stmts declare when run is left.
func withLocalTimers(stmts []ir.Stmt, run stmt) stmt {
	declaresTimer := func(s ir.Stmt) bool {
		d, ok := s.(*ir.Declare)
		return ok && d.Var.Role == ir.Timer
	}
	if !slices.ContainsFunc(stmts, declaresTimer) {
		return run
	}
	return func(f *frame) flow {
		component := f.th.component
		defer component.DropTimers(len(component.Timers))
		return run(f)
	}
}

func (c *compiler) sequence(list []ir.Stmt) stmt {
	stmts := make([]located, len(list))
	var labels map[string]int
	for i, s := range list {
		stmts[i] = c.locate(s)
		if label, ok := s.(*ir.Label); ok {
			if labels == nil {
				labels = map[string]int{}
			}
			labels[label.Name] = i
		}
	}
	if labels != nil {
		return withLabels(list, stmts, labels)
	}
	if len(stmts) == 1 {
		only := stmts[0]
		return func(f *frame) flow {
			f.site = only.site
			return only.run(f)
		}
	}
	return func(f *frame) flow {
		for i := range stmts {
			f.site = stmts[i].site
			if how := stmts[i].run(f); how != flowNext {
				return how
			}
		}
		return flowNext
	}
}

func withLabels(list []ir.Stmt, stmts []located, labels map[string]int) stmt {
	return func(f *frame) flow {
		for i := 0; i < len(stmts); i++ {
			f.site = stmts[i].site
			how := stmts[i].run(f)
			if target, here := labels[f.label]; how == flowGoto && here {
				clearDeclared(f, list[i:max(i, target)])
				i = target
				f.th.tick()
			} else if how != flowNext {
				return how
			}
		}
		return flowNext
	}
}

// clearDeclared unbinds the variables of declarations that may be skipped, as frames are not cleared for reuse.
func clearDeclared(f *frame, stmts []ir.Stmt) {
	for _, s := range stmts {
		if d, ok := s.(*ir.Declare); ok {
			f.slots[d.Var.Slot] = value.Value{}
		}
	}
}

func (c *compiler) ifStmt(s *ir.If) stmt {
	holds, then := c.test(s.Cond), c.stmt(s.Then)
	if s.Else == nil {
		return func(f *frame) flow {
			if holds(f) {
				return then(f)
			}
			return flowNext
		}
	}
	otherwise := c.locate(s.Else)
	return func(f *frame) flow {
		if holds(f) {
			return then(f)
		}
		f.site = otherwise.site
		return otherwise.run(f)
	}
}

func (c *compiler) loop(s *ir.Loop) stmt {
	holds, body, post, site := c.test(s.Cond), c.block(s.Body), stmt(proceed), c.site(s.Pos)
	if s.Post != nil {
		post = c.stmt(s.Post)
	}
	return func(f *frame) flow {
		for again := s.BodyFirst || holds(f); again; again = holds(f) {
			switch how := body(f); how {
			case flowNext, flowContinue:
			case flowBreak:
				return flowNext
			default:
				return how
			}
			f.site = site
			post(f)
			f.th.tick()
		}
		return flowNext
	}
}

func (c *compiler) selectStmt(s *ir.Select) stmt {
	subject := c.expr(s.X)
	templates, bodies := make([][]expr, len(s.Cases)), make([]stmt, len(s.Cases))
	for i, branch := range s.Cases {
		templates[i], bodies[i] = c.exprs(branch.Templates), c.block(branch.Body)
	}
	return func(f *frame) flow {
		v := subject(f)
		for i, choices := range templates {
			if len(choices) == 0 || slices.ContainsFunc(choices, func(t expr) bool { return value.Match(v, t(f)) }) {
				return bodies[i](f)
			}
		}
		return flowNext
	}
}

func jump(s *ir.Jump) stmt {
	how := [...]flow{ir.Break: flowBreak, ir.Continue: flowContinue, ir.Repeat: flowRepeat, ir.Goto: flowGoto}[s.Kind]
	return func(f *frame) flow {
		f.label = s.Label
		return how
	}
}

func (c *compiler) returnStmt(s *ir.Return) stmt {
	if s.X == nil {
		return func(*frame) flow { return flowReturn }
	}
	compute := c.stored(s.X)
	return func(f *frame) flow {
		f.result = compute(f)
		return flowReturn
	}
}
