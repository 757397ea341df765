package exec

import (
	"fmt"
	"strings"
	"time"

	"tandem/lang/ir"
	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/sched"
)

// expectation is a compiled expect or quiet.
type expectation struct {
	*ir.Expect
	filter  *filter
	seconds expr
	what    string
	// matched takes the awaited message; intruded fails on any other.
	matched, intruded happened
	ports             func(*frame) []*sched.Port
}

func (c *compiler) expect(s *ir.Expect) stmt {
	e := &expectation{Expect: s, filter: c.filter(&s.Branch), seconds: c.optional(s.Time), what: awaited([]*ir.Branch{&s.Branch})}
	e.matched = func(*frame) bool { return false }
	if !s.Quiet {
		e.matched = c.receive(&s.Branch)
	}
	watched := s.Target
	watched.Index = nil
	e.intruded = c.ports(watched, func(f *frame, p *sched.Port) bool {
		if p.Head() != nil {
			e.reject(f, p)
		}
		return false
	})
	collect := c.ports(watched, func(f *frame, p *sched.Port) bool {
		f.th.scratch = append(f.th.scratch, p.Value())
		return false
	})
	e.ports = func(f *frame) (ports []*sched.Port) {
		base := len(f.th.scratch)
		collect(f)
		for _, p := range f.th.scratch[base:] {
			ports = append(ports, entity[sched.Port](p, "port"))
		}
		f.th.scratch = f.th.scratch[:base]
		return ports
	}
	return e.run
}

func (e *expectation) run(f *frame) flow {
	th, ports := f.th, e.ports(f)
	duration := e.duration(f, ports)
	timer := th.component.NewTimer("")
	timer.Start(duration)
	defer timer.Stop()
	for !e.settled(f, timer, ports, duration) {
		th.block(e.what)
	}
	th.thaw()
	th.judge(value.Pass, "")
	return flowNext
}

// settled looks at snapshots until the expectation is met or has to wait. It does not return from a failure.
func (e *expectation) settled(f *frame, timer *sched.Timer, ports []*sched.Port, duration time.Duration) bool {
	th := f.th
	// A default that has run never stands in for the expectation, even without repeat.
	for defaults := true; ; {
		th.frozen = false
		th.spend(1)
		th.frozen = true
		if e.matched(f) {
			return true
		}
		taken := th.taken
		if !defaults || th.tryDefaults() == flowBlocked {
			break
		}
		defaults = th.taken != taken
	}
	e.intruded(f)
	switch {
	case !timer.Timeout():
		return false
	case !e.Quiet:
		e.fail(th, fmt.Sprintf("nothing arrived on %s within %s\n  expected %s", portNames(ports), duration, e.awaited(f)))
	}
	th.run.unsettled = false
	return true
}

// patient is a link with a person at its other end.
type patient interface{ Patience() time.Duration }

func (e *expectation) duration(f *frame, ports []*sched.Port) time.Duration {
	duration := f.th.run.Expect
	if e.Quiet {
		duration = f.th.run.Quiet
	}
	if seconds := e.seconds(f); seconds.IsBound() {
		duration = seconds.Duration()
	}
	for _, p := range ports {
		if p.State() != sched.Started && e.Quiet {
			value.Failf("%s is not started, so its silence would prove nothing", p.Name)
		}
		if link, ok := p.Link().(patient); ok && !e.Quiet {
			duration = max(duration, link.Patience())
		}
	}
	if len(ports) == 0 {
		value.Failf("%s has no port to watch", f.th.component.Name)
	}
	return duration
}

func portNames(ports []*sched.Port) string {
	names := make([]string, len(ports))
	for i, p := range ports {
		names[i] = p.Name
	}
	return strings.Join(names, " or ")
}

func (e *expectation) awaited(f *frame) string {
	if e.filter.template == nil {
		return "any message"
	}
	return value.FullNotation(e.filter.typ, e.filter.template(f))
}

// reject fails on the first message of p, naming the fields that differ if it is of the awaited type.
func (e *expectation) reject(f *frame, p *sched.Port) {
	head := p.Head()
	var differences []value.Difference
	if head.Type == e.filter.typ {
		differences = value.Diff(head.Value, e.filter.template(f))
	}
	var text strings.Builder
	switch {
	case e.Quiet:
		fmt.Fprintf(&text, "%s should have been quiet", p.Name)
	case differences == nil:
		fmt.Fprintf(&text, "another message arrived on %s\n  expected %s", p.Name, e.awaited(f))
	default:
		fmt.Fprintf(&text, "the %s on %s does not match", head.Type, p.Name)
		for _, d := range differences {
			fmt.Fprintf(&text, "\n  %s", d)
		}
	}
	fmt.Fprintf(&text, "\n  received %s", value.Notation(head.Type, head.Value))
	f.th.take(p, event.Mismatched, differences)
	e.fail(f.th, text.String())
}

func (e *expectation) fail(th *thread, reason string) {
	th.judge(value.Fail, th.located(reason))
	th.endTest()
}
