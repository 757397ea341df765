package exec

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"tandem/lang/ir"
	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/port"
	"tandem/runtime/sched"
)

// operatorPoll is how often a wait looks whether the operator has answered.
const operatorPoll = 50 * time.Millisecond

// expectation is a compiled expect or quiet.
type expectation struct {
	*ir.Expect
	filter  *filter
	subject expr // the port or ports, unless they are all the component's
	seconds expr
	what    string
	// matched takes the awaited message; intruded fails on any other.
	matched, intruded happened
}

func (c *compiler) expect(s *ir.Expect) stmt {
	e := &expectation{
		Expect: s, filter: c.filter(&s.Branch), subject: c.optional(s.Target.X), seconds: c.optional(s.Time),
		what: awaited([]*ir.Branch{&s.Branch}), matched: func(*frame) bool { return false },
	}
	if !s.Quiet {
		e.matched = c.receive(&s.Branch)
	}
	e.intruded = c.ports(s.Target, func(f *frame, p *sched.Port) bool {
		if p.Head() != nil {
			e.reject(f, p)
		}
		return false
	})
	return e.run
}

func (e *expectation) run(f *frame) flow {
	th, ports := f.th, e.ports(f)
	duration := th.run.Expect
	if e.Quiet {
		duration = th.run.Quiet
	}
	if seconds := e.seconds(f); seconds.IsBound() {
		duration = seconds.Duration()
	}
	met := e.wait(f, duration)
	// Time that a person was not watching, or had not yet acted in, says nothing about the IUT.
	if operator := th.run.operatorOf(ports); !met && operator != nil {
		met = e.waitForOperator(f, operator) || e.wait(f, duration)
	}
	if !met {
		for _, p := range ports {
			p.TraceSilence(duration)
		}
	}
	switch {
	case e.Quiet:
		th.run.unsettled = false
	case !met:
		e.fail(th, fmt.Sprintf("nothing arrived on %s within %s\n  expected %s", portNames(ports), duration, e.awaited(f)))
	}
	th.judge(value.Pass, "")
	return flowNext
}

func (e *expectation) ports(f *frame) (ports []*sched.Port) {
	if e.Target.X == nil {
		ports = f.th.component.Ports
	} else {
		findIn(e.subject(f), func(v value.Value) bool {
			ports = append(ports, entity[sched.Port](v, "port"))
			return false
		})
	}
	if len(ports) == 0 {
		value.Failf("%s has no port to watch", f.th.component.Name)
	}
	if e.Quiet && !slices.ContainsFunc(ports, (*sched.Port).CanHear) {
		value.Failf("%s is neither connected nor bound, so its silence would prove nothing", portNames(ports))
	}
	for _, p := range ports {
		if e.Quiet && p.State() != sched.Started {
			value.Failf("%s is not started, so its silence would prove nothing", p.Name)
		}
	}
	return ports
}

// wait reports whether the awaited message came within d. It does not return if another one does.
func (e *expectation) wait(f *frame, d time.Duration) bool {
	th := f.th
	timer := th.component.NewTimer("")
	timer.Start(d)
	defer timer.Stop()
	defer th.thaw()
	for !e.look(f) {
		if timer.Timeout() {
			return false
		}
		th.block(e.what)
	}
	return true
}

// look tries the expectation, then the defaults, and then fails on whatever message is left.
// A default that has run never stands in for the expectation, even without repeat.
func (e *expectation) look(f *frame) bool {
	th := f.th
	for defaults := true; ; {
		th.frozen = false
		th.tick()
		th.frozen = true
		if e.matched(f) {
			return true
		}
		taken := th.taken
		if !defaults || th.tryDefaults() == flowBlocked {
			return e.intruded(f)
		}
		defaults = th.taken != taken
	}
}

// operatorOf returns the person who has been asked to act and has not confirmed it, or who watches one of ports.
func (r *run) operatorOf(ports []*sched.Port) port.Attended {
	for _, p := range ports {
		if operator, ok := p.Link().(port.Attended); ok {
			return operator
		}
	}
	return r.instructed
}

// waitForOperator reports whether the awaited message came before the operator's confirmation.
func (e *expectation) waitForOperator(f *frame, operator port.Attended) bool {
	th, confirmed := f.th, operator.Ask()
	for waited := time.Duration(0); !confirmed(); waited += operatorPoll {
		if waited >= operator.Patience() {
			th.judge(value.Inconc, th.located(fmt.Sprintf("the operator did not answer within %s", operator.Patience())))
			th.endTest()
		}
		if e.wait(f, operatorPoll) {
			return true
		}
	}
	th.run.instructed = nil
	return false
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
