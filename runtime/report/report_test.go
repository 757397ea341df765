package report

import (
	"errors"
	"strings"
	"testing"

	"tandem/lang/value"
	"tandem/runtime/event"
)

func failed() event.Event {
	return event.Event{
		Kind: event.TestEnded, Suite: &event.Suite{}, Test: &event.Test{Name: "T"},
		Verdict: value.Fail, Text: "one\n  two\x1b[0m\n",
	}
}

func TestConsoleColoursOnlyTheVerdict(t *testing.T) {
	const rest = "    T\n        one\n          two\uFFFD[0m\n"
	for colour, want := range map[bool]string{false: "fail" + rest, true: "\x1b[31mfail\x1b[0m" + rest} {
		var screen strings.Builder
		NewConsole(&screen, ConsoleOptions{Colour: colour}).Read(failed())
		if screen.String() != want {
			t.Errorf("got %q, want %q", &screen, want)
		}
	}
}

var errFull = errors.New("the disk is full")

// failsOnce refuses the first write only.
type failsOnce struct{ writes int }

func (w *failsOnce) Write(data []byte) (int, error) {
	if w.writes++; w.writes == 1 {
		return 0, errFull
	}
	return len(data), nil
}

func TestAFailedWriteIsRemembered(t *testing.T) {
	for _, reader := range []Reader{NewJSON(&failsOnce{}), NewConsole(&failsOnce{}, ConsoleOptions{})} {
		readers := Readers{reader}
		readers.Read(failed())
		readers.Read(failed())
		if !errors.Is(readers.Err(), errFull) {
			t.Errorf("%T: the error is %v", reader, readers.Err())
		}
	}
}
