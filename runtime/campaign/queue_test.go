package campaign

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/port"
)

func TestEventsComeInTheOrderOfTheTests(t *testing.T) {
	var got []string
	q := newQueue(2, func(e event.Event) { got = append(got, e.Text) })
	secondEnded := make(chan struct{})
	q.add(t.Context(), nil, func(_ context.Context, emit func(event.Event)) {
		<-secondEnded
		emit(event.Event{Text: "first"})
	})
	q.note(event.Event{Text: "between"})
	q.add(t.Context(), nil, func(_ context.Context, emit func(event.Event)) {
		emit(event.Event{Text: "second"})
		close(secondEnded)
	})
	q.drain()
	if want := []string{"first", "between", "second"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestATestThatHoldsTooMuchRunsAfreshUnlessItIsLive(t *testing.T) {
	for wantRuns, links := range map[int][]string{2: nil, 1: {"a link"}} {
		events, runs := 0, 0
		q := newQueue(2, func(event.Event) { events++ })
		ended := make(chan struct{}, 2)
		q.add(t.Context(), nil, func(context.Context, func(event.Event)) { <-ended })
		q.add(t.Context(), links, func(ctx context.Context, emit func(event.Event)) {
			runs++
			for i := 0; i < maxHeld+10 && ctx.Err() == nil; i++ {
				emit(event.Event{})
			}
			ended <- struct{}{}
		})
		q.drain()
		if events != maxHeld+10 || runs != wantRuns || q.held.Load() != 0 {
			t.Errorf("links %q: %d events from %d runs, and %d still held", links, events, runs, q.held.Load())
		}
	}
}

// meeting is a link whose first Send waits for that of its partner, and which counts the tests that overlap on it.
type meeting struct {
	recorder
	here, partner   chan struct{}
	users, overlaps atomic.Int32
}

func (m *meeting) Attach(context.Context, port.Sink, time.Duration) error {
	if m.users.Add(1) > 1 {
		m.overlaps.Add(1)
	}
	return nil
}

func (m *meeting) Detach() { m.users.Add(-1) }

func (m *meeting) Send(message port.Message) (port.Message, error) {
	if message.Value.Int() == 1 {
		close(m.here)
		select {
		case <-m.partner:
		case <-time.After(time.Minute):
			return message, port.ErrLinkDown
		}
	}
	return message, nil
}

func TestOnlyTestsThatShareNoLiveLinkRunSideBySide(t *testing.T) {
	a, b := &meeting{here: make(chan struct{})}, &meeting{here: make(chan struct{})}
	a.partner, b.partner = b.here, a.here
	stage := liveStage(t, a, b, `
		testcase OnA(integer n in (1, 2, 3)) { A.send(n); A.quiet() }
		testcase OnB(integer n in (1, 2, 3)) { B.send(n); B.quiet() }
		testcase OnBoth() { A.quiet(); B.quiet() }`)
	var ended []string
	summary, err := Run(t.Context(), []Stage{stage}, Options{Jobs: 4, Events: func(e event.Event) {
		if e.Kind == event.TestEnded {
			ended = append(ended, e.Test.Name)
		}
	}})
	if err != nil || summary.Verdicts[value.Pass] != 7 || a.overlaps.Load()+b.overlaps.Load() > 0 {
		t.Errorf("%v, %v; overlaps %d and %d", summary, err, a.overlaps.Load(), b.overlaps.Load())
	}
	if got := fmt.Sprint(ended); got != "[OnA[n=1] OnA[n=2] OnA[n=3] OnB[n=1] OnB[n=2] OnB[n=3] OnBoth]" {
		t.Errorf("the order is %s", got)
	}
}

func TestAnInterruptedRepetitionIsNeitherAPassNorFlaky(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	stage := liveStage(t, &recorder{}, &recorder{}, "testcase T() { setverdict(pass) }")
	summary, err := Run(ctx, []Stage{stage}, Options{Repeat: 3, Events: func(e event.Event) {
		if e.Kind == event.AttemptEnded {
			interrupt()
		}
	}})
	if err != nil || summary.Verdicts[value.Inconc] != 1 || summary.Flaky > 0 {
		t.Errorf("%v, %v", summary, err)
	}
}
