package compare

import (
	"io"
	"slices"

	"tandem/runtime/event"
	"tandem/runtime/report/record"
)

// Baseline is a reader of the event stream that compares the run with an earlier one, and writes that as it ends.
type Baseline struct {
	before      *record.Results
	after       record.Results
	toolVersion string
	// elsewhere names the tests and control parts of the other shards.
	elsewhere map[string]bool
	w         io.Writer
	noWorse   bool
	err       error
}

// NewBaseline returns a reader that writes to w.
func NewBaseline(w io.Writer, before *record.Results, toolVersion string) *Baseline {
	return &Baseline{w: w, before: before, toolVersion: toolVersion, elsewhere: map[string]bool{}}
}

// Read implements report.Reader.
func (b *Baseline) Read(e event.Event) {
	switch e.Kind {
	case event.RunStarted:
		b.after.Run = record.RunOf(e, b.toolVersion)
	case event.Planned:
		if e.Test.Shard != b.after.Held[0] {
			b.elsewhere[e.Test.Name] = true
		}
	case event.TestEnded:
		b.after.Tests = append(b.after.Tests, record.ResultOf(e))
	case event.RunEnded:
		b.after.Summary = record.Summary{Summary: *e.Summary}.Totals()
		before := *b.before
		before.Tests = slices.DeleteFunc(slices.Clone(before.Tests), func(r *record.Result) bool {
			return b.elsewhere[r.Test] || b.elsewhere[r.Control]
		})
		comparison := Runs(&before, &b.after)
		b.noWorse, b.err = comparison.NoWorse(), comparison.WriteText(b.w)
	}
}

// NoWorse reports whether the run has ended and shown that nothing got worse.
func (b *Baseline) NoWorse() bool { return b.noWorse }

// Err implements report.Reader.
func (b *Baseline) Err() error { return b.err }
