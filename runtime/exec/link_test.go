package exec_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"tandem/lang/source"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/exec"
	"tandem/runtime/port"
)

// fakeLink answers each message as onSend says.
type fakeLink struct {
	sink      port.Sink
	attachErr error
	onSend    func(port.Sink, port.Message) error
}

func (l *fakeLink) Attach(_ context.Context, sink port.Sink, _ time.Duration) error {
	l.sink = sink
	return l.attachErr
}

func (l *fakeLink) Send(m port.Message) (port.Message, error) { return m, l.onSend(l.sink, m) }
func (l *fakeLink) Detach()                                   { l.sink = nil }
func (l *fakeLink) Close() error                              { return nil }

// fakeOperator acts only when asked to confirm, and then confirms if willing.
type fakeOperator struct {
	fakeLink
	act     func(port.Sink)
	willing bool
}

func (o *fakeOperator) Patience() time.Duration { return time.Minute }

func (o *fakeOperator) Ask() func() bool {
	o.act(o.sink)
	return func() bool { return o.willing }
}

func ignore(port.Sink, port.Message) error { return nil }

func deliverOne(sink port.Sink) {
	sink.Deliver(port.Message{Type: types.Basic(types.Integer), Value: value.Int(1)})
}

func runBody(ctx context.Context, t *testing.T, body string, setup exec.Setup) exec.Outcome {
	t.Helper()
	text := "type port P message { inout integer }\npco P A\ntestcase T() { " + body + " }"
	machine, module := load(t, source.NewFile("T.ttcn", []byte(text)))
	setup.Expect, setup.Quiet = time.Hour, time.Hour
	return machine.Run(ctx, machine.Tests(module)[0], setup)
}

func TestLinks(t *testing.T) {
	lose := func(sink port.Sink, _ port.Message) error { sink.Lost(errors.New("cable cut")); return nil }
	echo := func(sink port.Sink, m port.Message) error { go sink.Deliver(m); return nil }
	flood := func(sink port.Sink, m port.Message) error {
		for range 300_000 {
			sink.Deliver(m)
		}
		return nil
	}
	refuse := func(err error) func(port.Sink, port.Message) error {
		return func(port.Sink, port.Message) error { return err }
	}
	operator := func(willing bool, act func(port.Sink)) port.Link {
		return &fakeOperator{fakeLink: fakeLink{onSend: ignore}, act: act, willing: willing}
	}
	for _, c := range []struct {
		name, body string
		link       port.Link
		virtual    bool
		verdict    value.Verdict
		reason     string
	}{
		{"answer from another goroutine", "A.send(1); A.expect(1)", &fakeLink{onSend: echo}, false, value.Pass, ""},
		{"loss is no silence", "A.send(1); A.quiet(0.0)", &fakeLink{onSend: lose}, false, value.Inconc, "cable cut"},
		{"loss is no failure", "A.send(1); A.expect(1)", &fakeLink{onSend: lose}, false, value.Inconc, "cable cut"},
		{"down at the start", "A.quiet()", &fakeLink{attachErr: errors.New("refused")}, false, value.Inconc, "refused"},
		{"down when sending", "A.send(1); setverdict(pass)", &fakeLink{onSend: refuse(fmt.Errorf("%w: reset", port.ErrLinkDown))}, false, value.Inconc, "reset"},
		{"cannot be encoded", "A.send(1)", &fakeLink{onSend: refuse(errors.New("too long"))}, false, value.Error, "too long"},
		{"flood", "A.send(1); timer t := 3600.0; t.start; t.timeout", &fakeLink{onSend: flood}, false, value.Error, "overflowed"},
		{"deadlock beside a live link", "timer t; A.send(1); t.timeout", &fakeLink{onSend: ignore}, false, value.Error, "deadlock"},
		{"slow operator", "A.send(1); A.expect(1)", operator(false, deliverOne), true, value.Pass, ""},
		{"slow operator breaks a silence", "A.send(1); A.quiet()", operator(true, deliverOne), true, value.Fail, "should have been quiet"},
		{"confirmed silence", "A.send(1); A.quiet()", operator(true, func(port.Sink) {}), true, value.Pass, ""},
		{"absent operator", "A.send(1); A.quiet()", operator(false, func(port.Sink) {}), true, value.Inconc, "did not answer"},
		{"no link", "A.quiet()", nil, true, value.Error, "prove nothing"},
	} {
		t.Run(c.name, func(t *testing.T) {
			outcome := runBody(t.Context(), t, c.body, exec.Setup{Links: map[string]port.Link{"A": c.link}, Virtual: c.virtual})
			if outcome.Verdict != c.verdict || !strings.Contains(outcome.Reason, c.reason) {
				t.Errorf("got %s: %s; want %s with %q", outcome.Verdict, outcome.Reason, c.verdict, c.reason)
			}
		})
	}
}

func TestTimeLimitEndsAnEndlessLoopAndItsPostamble(t *testing.T) {
	for _, setup := range []exec.Setup{{Timeout: 20 * time.Millisecond}, {BusyLimit: 20 * time.Millisecond}} {
		outcome := runBody(t.Context(), t, "setverdict(pass); while (true) {} postamble { while (true) {} }", setup)
		if outcome.Verdict != value.Error || !strings.Contains(outcome.Reason, "mtc is running at T.ttcn:3") {
			t.Errorf("got %s: %s", outcome.Verdict, outcome.Reason)
		}
	}
}

func TestInterruptRunsThePostamble(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var logged []string
	outcome := runBody(ctx, t, `setverdict(pass); log("body"); A.quiet(); postamble { A.quiet(0.01); log("postamble") }`, exec.Setup{
		Loopback: true,
		Events: func(e event.Event) {
			if e.Kind == event.Log {
				logged = append(logged, e.Text)
				interrupt()
			}
		},
	})
	if outcome.Verdict != value.Inconc || strings.Join(logged, " ") != "body postamble" {
		t.Errorf("got %s: %s, and the log %q", outcome.Verdict, outcome.Reason, logged)
	}
}

func TestTimerThatIsNotRunningHasTimedOut(t *testing.T) {
	outcome := runBody(t.Context(), t, `
		for (var integer i := 0; i < 50; i := i + 1) {
			timer t := 0.0002;
			t.start;
			while (t.running) {}
			alt { [] t.timeout { setverdict(pass) } [else] { setverdict(fail) } }
		}`, exec.Setup{})
	if outcome.Verdict != value.Pass {
		t.Errorf("got %s: %s", outcome.Verdict, outcome.Reason)
	}
}

// The link's Send holds the scheduler up until the timer is due and the message is there, in either order.
func TestEventsEnterInTheOrderInWhichTheyHappened(t *testing.T) {
	const body = `timer t := 0.05; t.start; A.send(1);
		alt { [] A.receive { setverdict(inconc, "message") } [] t.timeout { setverdict(inconc, "timer") } }`
	late := func(sink port.Sink, m port.Message) error {
		time.Sleep(60 * time.Millisecond)
		sink.Deliver(m)
		return nil
	}
	if outcome := runBody(t.Context(), t, body, exec.Setup{Links: map[string]port.Link{"A": &fakeLink{onSend: late}}}); outcome.Reason != "timer" {
		t.Errorf("a message after the timeout gave %q", outcome.Reason)
	}
	const reversed = `timer t := 0.05; A.send(1); t.start; A.send(2);
		alt { [] t.timeout { setverdict(inconc, "timer") } [] A.receive { setverdict(inconc, "message") } }`
	early := func(sink port.Sink, m port.Message) error {
		if m.Value.Int() == 1 {
			sink.Deliver(m)
		} else {
			time.Sleep(60 * time.Millisecond)
		}
		return nil
	}
	if outcome := runBody(t.Context(), t, reversed, exec.Setup{Links: map[string]port.Link{"A": &fakeLink{onSend: early}}}); outcome.Reason != "message" {
		t.Errorf("a message before the timeout gave %q", outcome.Reason)
	}
}
