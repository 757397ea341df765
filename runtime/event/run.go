package event

import (
	"time"

	"tandem/lang/syntax"
	"tandem/lang/value"
)

// Suite says what is run, and against what.
type Suite struct {
	Name, Version string
	// IUT is the lab's name for the implementation under test, if it gives one.
	IUT string
	// Reference says that the IUT is the suite's own, so the verdicts say nothing about a product.
	Reference         bool
	Virtual, Loopback bool
}

// Test identifies one test of a run.
type Test struct {
	// Name is unique in the run.
	Name   string
	Module string
	// Profile is the role that the reference IUT plays, if it has several.
	Profile string
	Doc     *syntax.Doc // may be nil
}

// Summary counts the results of a run.
type Summary struct {
	// Verdicts counts the tests that ran, by verdict.
	Verdicts    [value.Error + 1]int
	Skipped     int
	Interrupted bool
	// Elapsed is real time.
	Elapsed time.Duration
}

// Ran returns the number of tests that ran.
func (s Summary) Ran() (n int) {
	for _, count := range s.Verdicts {
		n += count
	}
	return n
}

// Worst returns the verdict that overrides all the others, or none if nothing ran.
func (s Summary) Worst() value.Verdict {
	worst := value.Error
	for worst > value.None && s.Verdicts[worst] == 0 {
		worst--
	}
	return worst
}

// Passed reports whether the run reached its end, at least one test ran, and all that ran passed.
func (s Summary) Passed() bool {
	return !s.Interrupted && s.Ran() > 0 && s.Verdicts[value.Pass] == s.Ran()
}
