package record

import "slices"

// Excerpt shortens a sequence of any length in bounded memory. It keeps the start,
// the end, and what led up to the first item that matters.
type Excerpt[T any] struct {
	// Head and Tail are numbers of items. The head also ends once Keep has returned sizes that add up to Budget.
	Head, Tail, Budget int
	Keep               func(T) (size int)
	// Omit stands for a run of items that are left out.
	Omit func(count int)

	ring     []T
	waiting  int // items since the last that was kept
	skipped  int // and those before them that were never added
	mattered bool
}

// Add appends an item.
func (x *Excerpt[T]) Add(item T, matters bool) {
	switch {
	case x.Head > 0 && x.Budget > 0:
		x.Head--
		x.Budget -= x.Keep(item)
	case len(x.ring) < x.Tail:
		x.ring = append(x.ring, item)
		x.waiting++
	default:
		x.ring[x.waiting%x.Tail] = item
		x.waiting++
	}
	if matters && !x.mattered {
		x.mattered = true
		x.Flush()
	}
}

// Flush keeps the latest items. It is called at the end.
func (x *Excerpt[T]) Flush() {
	lost := x.waiting - len(x.ring)
	if x.skipped+lost > 0 {
		x.Omit(x.skipped + lost)
	}
	for i := range x.ring {
		x.Keep(x.ring[(lost+i)%len(x.ring)])
	}
	x.ring, x.waiting, x.skipped = nil, 0, 0
}

// Skip stands for items that were left out of the sequence already. It ends the head.
func (x *Excerpt[T]) Skip(count int) {
	x.Head, x.ring, x.waiting, x.skipped = 0, nil, 0, x.skipped+x.waiting+count
}

// Holds reports whether such an item is among the latest, and will still be after one more.
func (x *Excerpt[T]) Holds(such func(T) bool) bool {
	i := slices.IndexFunc(x.ring, such)
	return i >= 0 && i != x.waiting%x.Tail
}
