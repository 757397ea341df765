package harness

import (
	"slices"
	"strings"
	"testing"
)

// Result is one line of "tandem run --json".
type Result struct {
	Test    string `json:"test"`
	Verdict string `json:"verdict"`
	Reason  string `json:"reason"`
}

// Results are those of one run, in order.
type Results []Result

// With returns the names of the tests that have one of the verdicts.
func (r Results) With(verdicts ...string) []string {
	var names []string
	for _, result := range r {
		if slices.Contains(verdicts, result.Verdict) {
			names = append(names, result.Test)
		}
	}
	return names
}

func (r Results) passed() bool {
	return len(r.With("pass")) > 0 && len(r.With("pass", "skipped")) == len(r)
}

// WantPasses checks that there are so many results, and that all are passes.
func (r Results) WantPasses(t *testing.T, count int) {
	t.Helper()
	if len(r) != count {
		t.Errorf("%d results, want %d", len(r), count)
	}
	for _, result := range r {
		if result.Verdict != "pass" {
			t.Errorf("%s: %s: %s", result.Test, result.Verdict, result.Reason)
		}
	}
}

// Want compares the results with a file that has a line for each test:
//
//	TEST VERDICT [part of the reason] [# explanation]
//
// A verdict other than pass or skipped needs both: the reason ties it to one fault, and the explanation names the clause.
func (r Results) Want(t *testing.T, file string) {
	t.Helper()
	expected := readExpected(t, file)
	for _, got := range r {
		want, listed := expected[got.Test]
		delete(expected, got.Test)
		switch {
		case !listed:
			t.Errorf("%s: %s is not expected in %s: %s", got.Test, got.Verdict, file, got.Reason)
		case got.Verdict != want.Verdict || !strings.Contains(squeeze(got.Reason), want.Reason):
			t.Errorf("%s: want %s %s\ngot %s %s", got.Test, want.Verdict, want.Reason, got.Verdict, got.Reason)
		}
	}
	for name := range expected {
		t.Errorf("%s has no result", name)
	}
}

func readExpected(t *testing.T, file string) map[string]Result {
	t.Helper()
	expected := map[string]Result{}
	for i, line := range strings.Split(Read(t, file), "\n") {
		entry, explanation, _ := strings.Cut(" "+line, " #")
		words := strings.Fields(entry)
		if len(words) == 0 {
			continue
		}
		if _, repeated := expected[words[0]]; repeated || len(words) < 2 {
			t.Fatalf("%s:%d: want a new test and its verdict", file, i+1)
		}
		want := Result{Test: words[0], Verdict: words[1], Reason: strings.Join(words[2:], " ")}
		if want.Verdict != "pass" && want.Verdict != "skipped" && (want.Reason == "" || squeeze(explanation) == "") {
			t.Errorf("%s:%d: %s needs a part of its reason and an explanation", file, i+1, want.Verdict)
		}
		expected[want.Test] = want
	}
	return expected
}

func squeeze(text string) string { return strings.Join(strings.Fields(text), " ") }
