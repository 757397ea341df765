package record

import (
	"slices"

	"tandem/lang/value"
	"tandem/runtime/event"
)

// Overview counts a run's results by suite and by module.
type Overview struct {
	Summary
	// Suites has a member for each stretch of results from one suite.
	Suites  []*Group
	Modules []*Group
	numbers map[[2]string]int
}

// Group is the tests of a suite, or of one of its modules. Its Elapsed is the sum of theirs.
type Group struct {
	Suite, Module string
	event.Summary
}

// Tests returns the number of tests.
func (g *Group) Tests() int { return g.Ran() + g.Skipped + g.NotRun }

// Add counts a result in its groups.
func (o *Overview) Add(r *Result) {
	if len(o.Suites) == 0 || o.Suites[len(o.Suites)-1].Suite != r.Suite {
		o.Suites = append(o.Suites, &Group{Suite: r.Suite})
	}
	if o.numbers == nil {
		o.numbers = map[[2]string]int{}
	}
	key := [2]string{r.Suite, r.Module}
	if _, known := o.numbers[key]; !known {
		o.numbers[key], o.Modules = len(o.Modules), append(o.Modules, &Group{Suite: r.Suite, Module: r.Module})
	}
	e := r.Event()
	for _, g := range []*Group{o.Suites[len(o.Suites)-1], o.Modules[o.ModuleOf(r)]} {
		g.Count(e)
		g.Elapsed = min(g.Elapsed+e.Duration, value.Forever)
	}
}

// ModuleOf returns the index in Modules of a result that has been added.
func (o *Overview) ModuleOf(r *Result) int { return o.numbers[[2]string{r.Suite, r.Module}] }

// Suite returns the first suite of that name, or nil.
func (r *Run) Suite(name string) *Suite {
	if i := slices.IndexFunc(r.Suites, func(s Suite) bool { return s.Name == name }); i >= 0 {
		return &r.Suites[i]
	}
	return nil
}
