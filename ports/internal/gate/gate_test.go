package gate_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"tandem/ports/internal/gate"
	"tandem/ports/internal/porttest"
	"tandem/runtime/port"
)

func up(context.Context) error { return nil }

func trickle(g *gate.Gate, messages int) {
	for range messages {
		time.Sleep(300 * time.Millisecond)
		g.Deliver(port.Message{})
	}
}

func TestSettleOutlastsLateAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, sink, start := new(gate.Gate), porttest.NewSink(), time.Now()
		go trickle(g, 5)
		porttest.Check(t, g.Attach(t.Context(), sink, time.Second, time.Second, up))
		if took := time.Since(start); took != 2500*time.Millisecond || sink.Len() != 0 {
			t.Errorf("took %v and delivered %d", took, sink.Len())
		}
	})
}

func TestSettleGivesUpOnAFlood(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, result := new(gate.Gate), make(chan error, 1)
		go func() { result <- g.Attach(t.Context(), porttest.NewSink(), time.Second, time.Second, up) }()
		trickle(g, 100)
		porttest.WantError(t, <-result, "has not been silent for 1s")
	})
}

func TestLossJustBeforeOpeningIsRetried(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, sink, attempts := new(gate.Gate), porttest.NewSink(), 0
		porttest.Check(t, g.Attach(t.Context(), sink, 0, time.Second, func(context.Context) error {
			if attempts++; attempts == 1 {
				g.Lose(errors.New("gone"))
			}
			return nil
		}))
		if attempts != 2 || sink.Len() != 0 {
			t.Errorf("%d attempts and %d events", attempts, sink.Len())
		}
	})
}
