package campaign

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"tandem/lang/check"
	"tandem/lang/source"
	"tandem/lang/syntax"
	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/exec"
	"tandem/runtime/port"
)

// recorder is a link that notes the settling time of each Attach.
type recorder struct {
	settles []time.Duration
	down    error
	closed  bool
}

func (r *recorder) Attach(_ context.Context, _ port.Sink, settle time.Duration) error {
	r.settles = append(r.settles, settle)
	return r.down
}

func (r *recorder) Send(m port.Message) (port.Message, error) { return m, nil }

func (r *recorder) Detach() {}

func (r *recorder) Close() error {
	r.closed = true
	return nil
}

const quiet = 7 * time.Millisecond

func liveStage(t *testing.T, a, b port.Link, tests string) Stage {
	t.Helper()
	modules, errs := syntax.Parse(&source.File{Name: "M.ttcn", Text: "type port P message { inout integer }\npco P A, B\n" + tests})
	program, checkErrs := check.Program(modules, check.Config{})
	if err := slices.Concat(errs, checkErrs).Err(); err != nil {
		t.Fatal(err)
	}
	machine, err := exec.Load(program, exec.Config{})
	if err != nil {
		t.Fatal(err)
	}
	return Stage{
		Suite: event.Suite{Live: true, Quiet: quiet}, Modules: program.Modules,
		Profiles: []Profile{{Machine: machine, Links: map[string]port.Link{"A": a, "B": b}}},
	}
}

func run(t *testing.T, stages ...Stage) (event.Summary, error) {
	return Run(t.Context(), stages, Options{Events: func(event.Event) {}})
}

func TestEveryLinkSettlesOnceAfterAnUnsettledTest(t *testing.T) {
	a, b := &recorder{}, &recorder{}
	if _, err := run(t, liveStage(t, a, b, `
		testcase Hasty() { A.send(1); setverdict(pass) }
		testcase OnA() { A.quiet() }
		testcase OnBoth() { A.quiet(); B.quiet() }
		testcase OnB() { B.quiet() }`)); err != nil {
		t.Fatal(err)
	}
	// The first Attach brings the link up.
	if !slices.Equal(a.settles, []time.Duration{0, 0, quiet, 0}) || !slices.Equal(b.settles, []time.Duration{0, quiet, 0}) {
		t.Errorf("A settled for %v, and B for %v", a.settles, b.settles)
	}
	if !a.closed || !b.closed {
		t.Error("a link was left open")
	}
}

func TestALinkThatIsDownStopsOnlyARunWithNoResults(t *testing.T) {
	const test = "testcase T() { B.quiet() }"
	down := errors.New("down")
	a := &recorder{}
	if summary, err := run(t, liveStage(t, a, &recorder{down: down}, test)); !errors.Is(err, down) || summary.Ran() != 0 || !a.closed {
		t.Errorf("at the start: %+v, %v", summary, err)
	}
	summary, err := run(t, liveStage(t, &recorder{}, &recorder{}, test), liveStage(t, &recorder{}, &recorder{down: down}, test))
	if err != nil || summary.Verdicts[value.Pass] != 1 || summary.Verdicts[value.Inconc] != 1 {
		t.Errorf("in a later suite: %+v, %v", summary, err)
	}
}
