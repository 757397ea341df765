package compare

import (
	"strings"
	"testing"

	"tandem/runtime/report/record"
)

// Each row is an outcome before, and each column one after: R is a regression, F a fix, c another change, = none.
const transitions = `
	.        pass none inconc fail error skipped not-run absent
	pass     =    R    R      R    R     R       R       R
	none     F    =    R      R    R     R       R       R
	inconc   F    c    =      R    R     R       R       R
	fail     F    c    c      =    R     R       R       R
	error    F    c    c      c    =     R       R       R
	skipped  c    R    R      R    R     =       R       R
	not-run  c    R    R      R    R     R       R       R
	absent   c    R    R      R    R     c       R       =`

func runWith(outcome string) *record.Results {
	run := &record.Results{Tests: []*record.Result{{Test: "Other", Verdict: "pass"}}, Summary: record.Totals{Complete: true}}
	switch outcome {
	case absent:
	case "not-run":
		run.Tests = append(run.Tests, &record.Result{Test: "T", Verdict: "none", NotRun: true})
	default:
		run.Tests = append(run.Tests, &record.Result{Test: "T", Verdict: outcome})
	}
	return run
}

func TestEveryTransition(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(transitions), "\n")
	for _, row := range rows[1:] {
		cells := strings.Fields(row)
		for i, after := range strings.Fields(rows[0])[1:] {
			c, got := Runs(runWith(cells[0]), runWith(after)), "="
			for _, change := range c.Changes {
				got = map[Class]string{Regression: "R", Fix: "F", Changed: "c"}[change.Class]
			}
			if got != cells[i+1] || c.NoWorse() != (got != "R") {
				t.Errorf("%s to %s: %s, and %s", cells[0], after, got, c)
			}
		}
	}
}

func TestAnIncompleteRunProvesNothing(t *testing.T) {
	after := runWith("pass")
	after.Summary.Complete = false
	if c := Runs(runWith("pass"), after); c.NoWorse() || c.Count(Incomplete) != 1 {
		t.Errorf("%s: %+v", c, c.Changes)
	}
}

func TestForeignTextCannotSteerTheTerminal(t *testing.T) {
	after := runWith("fail")
	after.Tests[1].Reason = "\x1b[2J\ncomparison: nothing got worse"
	var screen strings.Builder
	if err := Runs(runWith("pass"), after).WriteText(&screen); err != nil {
		t.Fatal(err)
	}
	if text := screen.String(); strings.Contains(text, "\x1b") || strings.Count(text, "\ncomparison:") != 1 {
		t.Errorf("got %q", text)
	}
}
