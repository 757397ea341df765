package record

import (
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"tandem/runtime/event"
)

func TestAnExcerptAccountsForEveryItem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		length, vital := rapid.IntRange(0, 40).Draw(t, "length"), rapid.IntRange(0, 45).Draw(t, "vital")
		head, tail := rapid.IntRange(0, 5).Draw(t, "head"), rapid.IntRange(1, 5).Draw(t, "tail")
		var kept []int
		next := 0
		x := Excerpt[int]{Head: head, Tail: tail, Budget: 100, Omit: func(count int) { next += count }, Keep: func(item int) int {
			if item != next {
				t.Fatalf("%d came where %d was due", item, next)
			}
			kept, next = append(kept, item), next+1
			return 1
		}}
		for i := range length {
			x.Add(i, i >= vital)
		}
		x.Flush()
		for _, item := range []int{vital, length - 1, min(head, length) - 1} {
			if item >= 0 && item < length && !slices.Contains(kept, item) {
				t.Errorf("%d is not among %v", item, kept)
			}
		}
		if next != length || len(kept) > head+2*tail {
			t.Errorf("%v are kept, and %d of %d are accounted for", kept, next, length)
		}
	})
}

func TestAFullDiskIsAnError(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("this system has no /dev/full")
	}
	defer full.Close()
	journal := NewWriter(full, "1")
	journal.Read(event.Event{Kind: event.TestEnded, Suite: &event.Suite{}, Test: &event.Test{}})
	if journal.Err() == nil {
		t.Error("the journal was lost in silence")
	}
	if NewResultsWriter(full, Run{}).Close(Totals{}) == nil {
		t.Error("the results were lost in silence")
	}
}
