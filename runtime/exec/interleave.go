package exec

import (
	"iter"
	"slices"

	"tandem/lang/ir"
)

// strand is one branch of an interleave, run as a coroutine that pauses wherever it would block.
type strand struct {
	resume     func() (strandState, bool)
	yield      func(strandState) bool
	progressed bool
	result     flow
}

type strandState uint8

const (
	strandBlocked strandState = iota
	strandSpent
)

func (s *strand) report(state strandState) {
	if !s.yield(state) {
		panic(strandDropped{})
	}
}

// strandDropped unwinds a strand whose interleave has been left.
type strandDropped struct{}

// interleave compiles the statement, or the body of an altstep, which does not wait for its first event.
func (c *compiler) interleave(s *ir.Alt, what string, isAltstep bool) stmt {
	locals, site := c.sequence(s.Locals), c.site(s.Pos)
	branches := make([]stmt, len(s.Branches))
	for i := range s.Branches {
		branches[i] = c.branches(s.Branches[i : i+1])
	}
	return withLocalTimers(s.Locals, func(f *frame) flow {
		locals(f)
		strands := make([]*strand, len(branches))
		for i, branch := range branches {
			var stop func()
			strands[i], stop = newStrand(f, branch)
			defer stop()
		}
		for th, first := f.th, true; len(strands) > 0; first = false {
			how := th.advance(&strands)
			if how == flowBlocked && first && isAltstep {
				return how
			}
			if f.site = site; how == flowBlocked && !s.NoDefault {
				if how = th.tryDefaults(); how == flowNext {
					how = flowBreak
				}
			}
			switch how {
			case flowBlocked:
				th.block(what)
			case flowBreak:
				return flowNext
			case flowNext, flowRepeat:
			default:
				return how
			}
		}
		return flowNext
	})
}

func newStrand(f *frame, branch stmt) (s *strand, stop func()) {
	s = &strand{}
	s.resume, stop = iter.Pull(func(yield func(strandState) bool) {
		defer func() {
			if r := recover(); r != nil && r != (strandDropped{}) {
				panic(r)
			}
		}()
		s.yield = yield
		s.result = f.th.await(f, branch, "", true)
	})
	return s, stop
}

// advance runs the first strand that can go on until it blocks again or ends.
func (th *thread) advance(strands *[]*strand) flow {
	for i, s := range *strands {
		s.progressed = false
		if !th.runStrand(s) {
			*strands = slices.Delete(*strands, i, i+1)
			return s.result
		}
		if s.progressed {
			return flowNext
		}
	}
	return flowBlocked
}

// runStrand reports whether the strand has more to do.
func (th *thread) runStrand(s *strand) bool {
	for {
		th.strand = s
		state, more := s.resume()
		th.strand = nil
		if !more || state == strandBlocked {
			return more
		}
		// Others run meanwhile, so the strands before this one need a new look.
		s.progressed = true
		th.component.Yield()
	}
}
