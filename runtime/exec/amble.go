package exec

import (
	"tandem/lang/ir"
	"tandem/lang/value"
	"tandem/runtime/sched"
)

// excused runs body so that a failure in it is inconclusive, and a pass does not count.
func (th *thread) excused(f *frame, excuse string, body stmt) flow {
	before := th.excuse
	defer func() { th.excuse = before }()
	th.excuse = excuse
	return body(f)
}

func (c *compiler) preamble(s *ir.Preamble) stmt {
	body := c.block(s.Body)
	return func(f *frame) flow {
		th := f.th
		setbacks := th.run.setbacks
		how := th.excused(f, "in the preamble", body)
		// From a wrong starting state, no verdict of the body would be true.
		if th.run.setbacks != setbacks {
			th.endTest()
		}
		return how
	}
}

// withPostamble makes a block's postamble run however the rest of it is left.
func (c *compiler) withPostamble(body stmt, b *ir.Block) stmt {
	postamble := c.block(b.Postamble)
	return func(f *frame) (how flow) {
		th := f.th
		clearDeclared(f, b.Stmts)
		unwinding, early := th.protect(func() { how = body(f) })
		if early && unwinding == sched.Dying {
			panic(sched.Dying)
		}
		if early && th.run.scheduler.Verdict > value.Pass {
			// What has ended the test from outside, such as Ctrl-C, must show in getverdict, by which a postamble chooses how much to undo.
			th.component.Verdict = max(th.component.Verdict, th.run.scheduler.Verdict)
		}
		lift := th.component.Shield()
		th.excused(f, "in the postamble", postamble)
		lift()
		if early {
			panic(sched.Stopping)
		}
		return how
	}
}
