// Package audit asks of each test of a suite: would it notice a broken IUT?
//
// A test runs once against the reference IUT while its links are tapped. From what the IUT sent
// comes a list of faults, and the test runs again with each put in at the tester's
// end of the link. Virtual time and a fixed seed make the runs the same up to the fault.
// docs/audit.md describes the faults and the output.
package audit

import (
	"context"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"time"

	"tandem/lang/ir"
	"tandem/lang/value"
	"tandem/runtime/campaign"
	"tandem/runtime/exec"
	"tandem/runtime/port"
)

// A fault may send a test round a loop for ever, so each run has a limit on its real time.
const (
	cleanTimeout = time.Minute
	leastTimeout = 5 * time.Second
	slowdown     = 20 // times the clean run
)

// Suite is a suite with a reference IUT, ready to be audited.
type Suite struct {
	Name    string
	Modules []*ir.Module
	IUT     *ir.Func
	// Profiles has at least one member. The tests are audited under each.
	Profiles []Profile
	// Carry returns a changed message as it would arrive had the IUT sent it, unless it is no valid message.
	// The original is nil for a message that is made up.
	Carry func(original *port.Message, changed port.Message) (port.Message, bool)
	// Open is what the suite's specification leaves open.
	Open Exemptions
}

// Profile is a role of the reference IUT.
type Profile struct {
	Name    string
	Machine *exec.Machine
	// Join returns new links between the tests and the IUT.
	Join func() (tester, iut map[string]port.Link, err error)
}

// Options narrow an audit.
type Options struct {
	// Only, if not nil, leaves out the tests whose names do not match.
	Only *regexp.Regexp
	Seed uint64
	// OneByOne gives a run of its own even to a fault that cannot be a hole.
	OneByOne bool
}

// Result is the audit of one test.
type Result struct {
	Test string
	// Verdict and Reason are those of the run without a fault. Only a test that passes is audited.
	Verdict value.Verdict
	Reason  string
	// Faults counts those that took effect.
	Faults    int
	Unnoticed []Fault

	// names are those by which a pattern may know the test: its case, its family member, and in full.
	names []string
}

// Noticed counts the faults that kept the test from passing.
func (r Result) Noticed() int { return r.Faults - len(r.Unnoticed) }

// Holes returns the unnoticed faults that a test is expected to notice, and that are not left open.
func (r Result) Holes() []Fault {
	return slices.DeleteFunc(slices.Clone(r.Unnoticed), func(f Fault) bool { return !f.isHole() })
}

// job is what one worker takes at a time: a test case with its family, or a control part with all that it executes.
type job struct {
	Profile
	tests   []exec.Test
	control *ir.Module

	results []Result
	err     error
}

// Run audits the tests that the suite's parameters select, on all cores, and returns the results in the order of a run.
func Run(ctx context.Context, suite Suite, options Options) ([]Result, error) {
	var jobs []*job
	for _, profile := range suite.Profiles {
		for _, module := range suite.Modules {
			if module.Control != nil {
				jobs = append(jobs, &job{Profile: profile, control: module})
				continue
			}
			var family *job
			for _, test := range profile.Machine.Tests(module) {
				if family == nil || family.tests[0].Case != test.Case {
					family = &job{Profile: profile}
					jobs = append(jobs, family)
				}
				family.tests = append(family.tests, test)
			}
		}
	}
	queue := make(chan *job)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			m := matcher{}
			for j := range queue {
				j.err = (&bench{job: j, suite: suite, Options: options, seen: map[likeness]bool{}, matcher: m}).work(ctx)
			}
		})
	}
	for _, j := range jobs {
		queue <- j
	}
	close(queue)
	workers.Wait()

	var results []Result
	uses := map[string]int{}
	for _, j := range jobs {
		if j.err != nil {
			return nil, j.err
		}
		for _, result := range j.results {
			if uses[result.Test]++; uses[result.Test] > 1 {
				result.Test = fmt.Sprintf("%s#%d", result.Test, uses[result.Test])
			}
			results = append(results, result)
		}
	}
	return results, ctx.Err()
}

// bench is a job with links of its own.
type bench struct {
	*job
	Options
	suite       Suite
	tester, iut map[string]port.Link
	seen        map[likeness]bool // what the job's tests have noticed so far
	matcher     matcher
}

func (b *bench) work(ctx context.Context) (err error) {
	if b.tester, b.iut, err = b.Join(); err != nil {
		return err
	}
	if b.control == nil {
		for _, test := range b.tests {
			if b.isRunnable(test) && b.isWanted(test) {
				b.audit(ctx, test)
			}
		}
		return nil
	}
	failure := b.Machine.Control(ctx, b.control, b.setup(b.tester, cleanTimeout), func(test exec.Test) exec.Outcome {
		if !b.isRunnable(test) {
			return exec.Outcome{}
		}
		if b.isWanted(test) {
			b.audit(ctx, test)
		}
		// The control part goes on from the verdict and the out parameters of a run without a fault.
		return b.Machine.Run(ctx, test, b.setup(b.tester, cleanTimeout))
	})
	if failure != nil {
		b.results = append(b.results, Result{Test: b.fullName(b.control.Name + ".control"), Verdict: value.Error, Reason: failure.Error()})
	}
	return nil
}

func (b *bench) fullName(name string) string {
	if b.Name != "" {
		name += "@" + b.Name
	}
	return name
}

func (b *bench) namesOf(test exec.Test) []string {
	return []string{test.Case.Name, test.Name, b.fullName(test.Name)}
}

func (b *bench) isWanted(test exec.Test) bool {
	return b.Only == nil || slices.ContainsFunc(b.namesOf(test), b.Only.MatchString)
}

func (b *bench) isRunnable(test exec.Test) bool {
	return !test.Deselected && !test.NeedsArguments &&
		!slices.ContainsFunc(test.Case.Uses, func(pco *ir.PCO) bool { return b.tester[pco.Name] == nil })
}

func (b *bench) setup(links map[string]port.Link, timeout time.Duration) exec.Setup {
	return exec.Setup{
		Links: links, IUT: b.suite.IUT, IUTLinks: b.iut, Virtual: true, Seed: b.Seed, Timeout: timeout,
		Expect: campaign.DefaultExpect, Quiet: campaign.DefaultQuiet,
	}
}

func (b *bench) audit(ctx context.Context, test exec.Test) {
	if ctx.Err() != nil {
		return
	}
	taps, start := newTaps(b.tester), time.Now()
	clean := b.Machine.Run(ctx, test, b.setup(taps.links, cleanTimeout))
	result := Result{Test: b.fullName(test.Name), Verdict: clean.Verdict, Reason: clean.Reason, names: b.namesOf(test)}
	if clean.Verdict == value.Pass {
		t := trial{
			bench: b, test: test, taps: taps, setup: b.setup(taps.links, leastTimeout+slowdown*time.Since(start)),
			faults: taps.record.faults(test.Case, b.suite.Carry),
		}
		t.run(ctx, &result)
	}
	b.results = append(b.results, result)
}
