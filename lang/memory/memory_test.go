package memory

import "testing"

func TestHeapGrowsToTheMinimumOrDoubles(t *testing.T) {
	for live := uint64(0); live < 1<<34; live += live/8 + 100_000 {
		percent := uint64(growthPercent(live))
		goal := max(live+live*percent/100, goMinimumHeap*percent/100)
		if goal > max(minimumHeap, 2*live) || goal < max(minimumHeap/2, 2*live) {
			t.Errorf("with %d octets live, the heap grows to %d", live, goal)
		}
	}
}
