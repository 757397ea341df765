package campaign

import (
	"context"
	"fmt"
	"strings"
	"time"

	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/exec"
)

// repeat makes the attempts at a test, each with the next seed, and returns the worst outcome and every verdict.
// The outcome is a pass only if all of them were made and passed.
func (c *campaign) repeat(ctx context.Context, once func(seed uint64) exec.Outcome, emit func(event.Event)) (exec.Outcome, []value.Verdict) {
	if c.Repeat == 1 {
		return once(c.Seed), nil
	}
	var (
		worst    exec.Outcome
		worstAt  string
		total    time.Duration
		attempts []value.Verdict
	)
	for i := 0; i < c.Repeat && ctx.Err() == nil; i++ {
		seed := c.Seed + uint64(i)
		title := fmt.Sprintf("attempt %d of %d, with seed %d", i+1, c.Repeat, seed)
		emit(event.Event{Kind: event.AttemptStarted, At: time.Now(), Text: title})
		outcome := once(seed)
		emit(event.Event{Kind: event.AttemptEnded, Time: outcome.Duration, Verdict: outcome.Verdict})
		if i == 0 || event.Worse(outcome.Verdict, worst.Verdict) {
			worst, worstAt = outcome, title
		}
		total = min(total+outcome.Duration, value.Forever)
		// An attempt that Ctrl-C cut short does not make the test flaky.
		if ctx.Err() == nil || outcome.Verdict != value.Inconc {
			attempts = append(attempts, outcome.Verdict)
		}
	}
	worst.Duration = total
	switch {
	case (event.Event{Attempts: attempts}).Flaky():
		worst.Verdict = max(worst.Verdict, value.Inconc)
		worst.Reason = strings.TrimSpace(fmt.Sprintf("flaky: %s; the worst was %s\n%s", tally(attempts), worstAt, worst.Reason))
	case len(attempts) < c.Repeat && worst.Verdict <= value.Pass:
		worst.Verdict, worst.Reason = value.Inconc, fmt.Sprintf("interrupted after %d of %d attempts", len(attempts), c.Repeat)
	}
	return worst, attempts
}

func tally(attempts []value.Verdict) string {
	var counts event.Summary
	for _, verdict := range attempts {
		counts.Verdicts[verdict]++
	}
	return counts.String()
}
