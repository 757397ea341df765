package capture

import (
	"bytes"
	"container/list"
	"slices"
)

// The fragments that wait for the rest of their message are bounded in both ways; the oldest give way.
const (
	maxPieces      = 4096
	maxPieceOctets = 8 << 20
)

// piece is a fragment. It follows the one whose end is its start.
type piece struct {
	start, end  uint32
	first, last bool
	data        []byte
	// tag is what only the first piece is sure to say of the message.
	tag uint32
	at  Origin
}

// reassembly joins fragments that arrive in any order. Those of one message have the same key.
type reassembly[K comparable] struct {
	byStart, byEnd map[edge[K]]*list.Element
	arrived        list.List // of keyed[K], oldest first
	octets         int
	lifetime       int // in frames; 0 for no limit
	lose           func(K, Origin)
}

type edge[K comparable] struct {
	key      K
	position uint32
}

type keyed[K comparable] struct {
	key K
	piece
}

func newReassembly[K comparable](lifetime int, lose func(K, Origin)) *reassembly[K] {
	return &reassembly[K]{byStart: map[edge[K]]*list.Element{}, byEnd: map[edge[K]]*list.Element{}, lifetime: lifetime, lose: lose}
}

func (r *reassembly[K]) of(e *list.Element) *keyed[K] { return e.Value.(*keyed[K]) }

// add returns the message that p completes, with the tag of its first piece. It keeps no reference to p.data.
func (r *reassembly[K]) add(key K, p piece) (message []byte, tag uint32, complete bool) {
	if p.start == p.end {
		return nil, 0, false
	}
	for oldest := r.arrived.Front(); oldest != nil; oldest = r.arrived.Front() {
		expired := r.lifetime > 0 && p.at.Frame-r.of(oldest).at.Frame > r.lifetime
		if !expired && r.arrived.Len() < maxPieces && r.octets+len(p.data) <= maxPieceOctets {
			break
		}
		r.giveUp(oldest)
	}
	if old := r.byStart[edge[K]{key, p.start}]; old != nil && bytes.Equal(r.of(old).data, p.data) {
		return nil, 0, false
	} else if old != nil {
		r.giveUp(old)
	}
	if old := r.byEnd[edge[K]{key, p.end}]; old != nil {
		r.giveUp(old)
	}
	p.data = bytes.Clone(p.data)
	e := r.arrived.PushBack(&keyed[K]{key, p})
	r.byStart[edge[K]{key, p.start}], r.byEnd[edge[K]{key, p.end}] = e, e
	r.octets += len(p.data)

	if !p.last && r.after(e) == nil || !p.first && r.before(e) == nil {
		return nil, 0, false
	}
	run := r.run(e)
	if !r.of(run[0]).first || !r.of(run[len(run)-1]).last {
		return nil, 0, false
	}
	for _, e := range run {
		message = append(message, r.of(e).data...)
		r.remove(e)
	}
	return message, r.of(run[0]).tag, true
}

func (r *reassembly[K]) before(e *list.Element) *list.Element {
	p := r.of(e)
	if other := r.byEnd[edge[K]{p.key, p.start}]; other != nil && !p.first && !r.of(other).last {
		return other
	}
	return nil
}

func (r *reassembly[K]) after(e *list.Element) *list.Element {
	p := r.of(e)
	if other := r.byStart[edge[K]{p.key, p.end}]; other != nil && !p.last && !r.of(other).first {
		return other
	}
	return nil
}

// run returns, in order, the pieces that join up with e. There are too few to go round the 32 bits of a position.
func (r *reassembly[K]) run(e *list.Element) (run []*list.Element) {
	for other := r.before(e); other != nil; other = r.before(other) {
		run = append(run, other)
	}
	slices.Reverse(run)
	for ; e != nil; e = r.after(e) {
		run = append(run, e)
	}
	return run
}

func (r *reassembly[K]) remove(e *list.Element) {
	p := r.of(e)
	delete(r.byStart, edge[K]{p.key, p.start})
	delete(r.byEnd, edge[K]{p.key, p.end})
	r.octets -= len(p.data)
	r.arrived.Remove(e)
}

func (r *reassembly[K]) giveUp(e *list.Element) {
	r.lose(r.of(e).key, r.of(e).at)
	for _, e := range r.run(e) {
		r.remove(e)
	}
}

// abandon reports all that is still incomplete.
func (r *reassembly[K]) abandon() {
	for r.arrived.Len() > 0 {
		r.giveUp(r.arrived.Front())
	}
}
