package campaign

import (
	"context"
	"slices"
	"strings"
	"time"

	"tandem/lang/ir"
	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/exec"
)

// stageRun is a stage under way.
type stageRun struct {
	*campaign
	Stage
	// With several profiles, a skip waits for the end: a later profile may select the test.
	skips    []skip
	selected map[testKey]bool
	// settle names the links on which answers to an earlier test may still arrive.
	settle map[string]time.Duration
}

// testKey is the same for a test under every profile.
type testKey struct{ module, name string }

type skip struct {
	test   exec.Test
	reason string
}

func keyOf(test exec.Test) testKey { return testKey{test.Case.Module, test.Name} }

func (r *stageRun) run(ctx context.Context) {
	for _, profile := range r.Profiles {
		for _, module := range r.Modules {
			if ctx.Err() != nil {
				return
			}
			if module.Control != nil {
				r.control(ctx, profile, module)
				continue
			}
			for _, test := range profile.Machine.Tests(module) {
				r.test(ctx, profile, test)
			}
		}
	}
	for _, s := range r.skips {
		if key := keyOf(s.test); !r.selected[key] && ctx.Err() == nil {
			r.selected[key] = true
			r.skip(s)
		}
	}
}

// control runs a control part. Its own failure is a result, so that it cannot hide behind the tests that passed.
func (r *stageRun) control(ctx context.Context, profile Profile, module *ir.Module) {
	err := profile.Machine.Control(ctx, module, r.setup(r.Stage, profile), func(test exec.Test) exec.Outcome {
		return r.test(ctx, profile, test)
	})
	if err != nil {
		test := &event.Test{Name: r.distinct(under(profile, module.Name+".control")), Module: module.Name, Profile: profile.Name}
		r.Events(event.Event{Kind: event.TestStarted, Suite: &r.Suite, Test: test})
		r.ended(test, exec.Outcome{Verdict: value.Error, Reason: err.Error()})
	}
}

func under(profile Profile, name string) string {
	if profile.Name == "" {
		return name
	}
	return name + "@" + profile.Name
}

// test runs or skips a test. The verdict is none if it does not run.
func (r *stageRun) test(ctx context.Context, profile Profile, test exec.Test) exec.Outcome {
	if ctx.Err() != nil {
		return exec.Outcome{}
	}
	if reason := r.obstacle(profile, test); reason != "" {
		if len(r.Profiles) > 1 {
			r.skips = append(r.skips, skip{test, reason})
		} else {
			r.skip(skip{test, reason})
		}
		return exec.Outcome{}
	}
	r.selected[keyOf(test)] = true
	name := r.distinct(under(profile, test.Name))
	if !r.wanted(test, name) {
		return exec.Outcome{}
	}
	id := &event.Test{Name: name, Module: test.Case.Module, Profile: profile.Name, Doc: test.Case.Doc}
	r.Events(event.Event{Kind: event.TestStarted, Suite: &r.Suite, Test: id})
	setup := r.setup(r.Stage, profile)
	setup.Settle = r.settle
	outcome := profile.Machine.Run(ctx, test, setup)
	r.noteSettling(test, setup, outcome)
	r.ended(id, outcome)
	return outcome
}

// obstacle says why a test is skipped, or returns "".
func (r *stageRun) obstacle(profile Profile, test exec.Test) string {
	if test.Deselected {
		return "requires " + test.Case.RequiresText
	}
	if test.NeedsArguments && slices.ContainsFunc(r.Modules, func(m *ir.Module) bool { return m.Control != nil }) {
		return "it runs only when a control part gives it arguments"
	}
	var unbound []string
	for _, pco := range test.Case.Uses {
		if profile.Links[pco.Name] == nil && !r.Loopback {
			unbound = append(unbound, pco.Name)
		}
	}
	if unbound == nil {
		return ""
	}
	slices.Sort(unbound)
	return "no link is bound to " + strings.Join(slices.Compact(unbound), ", ")
}

func (r *stageRun) noteSettling(test exec.Test, setup exec.Setup, outcome exec.Outcome) {
	for _, pco := range slices.Concat(test.Case.Uses, test.Case.Watches) {
		delete(r.settle, pco.Name)
	}
	if outcome.Unsettled && r.Live {
		// An IUT may answer on a link that the test did not use.
		for name := range setup.Links {
			r.settle[name] = setup.Quiet
		}
	}
}

func (r *stageRun) skip(s skip) {
	name := r.distinct(s.test.Name)
	if !r.wanted(s.test, name) {
		return
	}
	r.summary.Skipped++
	test := &event.Test{Name: name, Module: s.test.Case.Module, Doc: s.test.Case.Doc}
	r.Events(event.Event{Kind: event.TestEnded, Suite: &r.Suite, Test: test, Skipped: true, Text: s.reason})
}

func (r *stageRun) ended(test *event.Test, outcome exec.Outcome) {
	r.summary.Verdicts[outcome.Verdict]++
	r.Events(event.Event{
		Kind: event.TestEnded, Suite: &r.Suite, Test: test,
		Verdict: outcome.Verdict, Text: outcome.Reason, Duration: outcome.Duration,
	})
}
