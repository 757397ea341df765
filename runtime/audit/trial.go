package audit

import (
	"context"
	"slices"

	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/exec"
)

// trial puts one test to its faults.
//
// Most faults are in fields that the test has no reason to look at, so those that could not be holes
// are first tried many at once. If the test passes, it has missed them all; if not, the batch is halved.
// A fault thus counts as noticed, or as a hole, only after a run of its own.
type trial struct {
	*bench
	test  exec.Test
	setup exec.Setup
	taps  *taps

	faults   []Fault
	outcomes []outcome
}

type outcome uint8

const (
	noEffect outcome = iota
	noticed
	unnoticed
)

// likeness is what faults share that a test and the rest of its family tend to treat alike.
type likeness struct {
	kind                Kind
	pco, message, field string
}

func (f Fault) likeness() likeness { return likeness{f.Kind, f.PCO, f.Message, f.Field} }

func (t *trial) run(ctx context.Context, result *Result) {
	// A verdict never gets better, so the rest of a run that has one is of no interest.
	t.setup.Events = func(e event.Event) {
		t.taps.decided = t.taps.decided || e.Kind == event.Verdict && e.Verdict > value.Pass && !e.InIUT
	}
	t.outcomes = make([]outcome, len(t.faults))
	t.suite.Open.mark(result.names, t.faults, t.matcher)
	var batches [][]int
	for i := range t.faults {
		f := &t.faults[i]
		if t.OneByOne || !f.isSeparable || f.isHole() || t.seen[f.likeness()] {
			t.try(ctx, []int{i})
			continue
		}
		at := slices.IndexFunc(batches, func(batch []int) bool {
			return !slices.ContainsFunc(batch, func(j int) bool { return f.overlaps(&t.faults[j]) })
		})
		if at < 0 {
			at, batches = len(batches), append(batches, nil)
		}
		batches[at] = append(batches[at], i)
	}
	for _, batch := range batches {
		t.try(ctx, batch)
	}
	for i, outcome := range t.outcomes {
		if outcome != noEffect {
			result.Faults++
		}
		if outcome == unnoticed {
			result.Unnoticed = append(result.Unnoticed, t.faults[i].withoutValues())
		}
	}
}

func (t *trial) try(ctx context.Context, batch []int) {
	if ctx.Err() != nil {
		return
	}
	t.taps.arm(t.merged(batch))
	passed := t.Machine.Run(ctx, t.test, t.setup).Verdict == value.Pass
	switch struck := t.taps.allStruck(); {
	case passed && struck:
		for _, i := range batch {
			t.outcomes[i] = unnoticed
		}
	case len(batch) > 1:
		t.try(ctx, batch[:len(batch)/2])
		t.try(ctx, batch[len(batch)/2:])
	case struck:
		t.outcomes[batch[0]], t.seen[t.faults[batch[0]].likeness()] = noticed, true
	}
}

// merged returns a fault for each message that a batch touches. Those of one message follow each other in it.
func (t *trial) merged(batch []int) (faults []Fault) {
	for _, i := range batch {
		f := t.faults[i]
		if last := len(faults) - 1; last >= 0 && faults[last].isInMessageOf(&f) {
			m := &faults[last].message
			m.Value = replaced(m.Value, f.steps, selected(f.message.Value, f.steps)).Freeze()
		} else {
			faults = append(faults, f)
		}
	}
	return faults
}

func (f *Fault) isInMessageOf(other *Fault) bool {
	return f.Number == other.Number && f.PCO == other.PCO
}

// overlaps reports whether the field of one fault is that of the other, or lies within it.
func (f *Fault) overlaps(other *Fault) bool {
	n := min(len(f.steps), len(other.steps))
	return f.isInMessageOf(other) && slices.Equal(f.steps[:n], other.steps[:n])
}
