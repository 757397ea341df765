package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// minimumHeap is how far the heap grows before a collection, however little of it is live.
	// More is slower: fresh pages cost more than the collections that they save.
	minimumHeap = 12 << 20
	// goMinimumHeap is the same for Go itself at GOGC=100. It scales with GOGC.
	goMinimumHeap = 4 << 20
)

// tuneCollector spares a small heap the frequent collections that Go would give it, and
// lets a large one double as usual. A GOGC in the environment has the last word.
func tuneCollector() {
	if os.Getenv("GOGC") == "" {
		pace(0, 0)
	}
}

// pace sets GOGC for this much live memory, and arranges to look again after the next collection.
func pace(live uint64, current int) {
	percent := growthPercent(live)
	if percent != current {
		debug.SetGCPercent(percent)
	}
	// The sentinel holds a pointer, or it could share a block with small objects that live on.
	runtime.AddCleanup(new(*byte), func(current int) { pace(liveMemory(), current) }, percent)
}

// growthPercent moves in steps of 100, because each change stops the world.
func growthPercent(live uint64) int {
	times := int(minimumHeap / max(live, 1))
	return 100 * max(1, min(times-1, minimumHeap/goMinimumHeap))
}

func liveMemory() uint64 {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/stack:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64() + samples[1].Value.Uint64()
}
