package audit

import (
	"context"
	"time"

	"tandem/runtime/port"
)

// taps are the tester's links with a tap on each. They record the first run, and put a fault into each later one.
// Links in memory deliver on the goroutine of the scheduler, so there is no lock.
type taps struct {
	links map[string]port.Link
	all   map[string]*tap

	record record
	fault  *Fault // nil while recording
	struck bool   // the fault has taken effect
	sends  int
	held   *port.Message // waits to be swapped with the next
}

func newTaps(links map[string]port.Link) *taps {
	ts := &taps{links: map[string]port.Link{}, all: map[string]*tap{}, record: record{heard: map[string][]passage{}}}
	for name, link := range links {
		ts.all[name] = &tap{Link: link, taps: ts, pco: name}
		ts.links[name] = ts.all[name]
	}
	return ts
}

func (ts *taps) arm(fault *Fault) {
	ts.fault, ts.struck, ts.sends, ts.held = fault, false, 0, nil
}

// intrude delivers an added message if its moment has come.
func (ts *taps) intrude() {
	if f := ts.fault; f != nil && f.Kind == Inserted && f.sends == ts.sends && !ts.struck {
		if sink := ts.all[f.PCO].sink; sink != nil {
			ts.struck = true
			sink.Deliver(f.message)
		}
	}
}

// tap is a link to the test, and a sink to the link.
type tap struct {
	port.Link
	taps     *taps
	pco      string
	sink     port.Sink
	arrivals int
}

func (t *tap) Attach(ctx context.Context, sink port.Sink, settle time.Duration) error {
	t.sink, t.arrivals = sink, 0
	if t.taps.fault == nil {
		t.taps.record.attached = append(t.taps.record.attached, t.pco)
	}
	err := t.Link.Attach(ctx, t, settle)
	t.taps.intrude()
	return err
}

func (t *tap) Detach() {
	t.Link.Detach()
	t.sink = nil
}

func (t *tap) Send(m port.Message) (port.Message, error) {
	sent, err := t.Link.Send(m)
	if err != nil {
		return sent, err
	}
	if ts := t.taps; ts.fault == nil {
		ts.record.sent = append(ts.record.sent, t.passage(sent))
	}
	t.taps.sends++
	t.taps.intrude()
	return sent, nil
}

func (t *tap) passage(m port.Message) passage {
	m.Value.Freeze()
	return passage{m, t.pco, t.taps.sends}
}

func (t *tap) Lost(cause error) { t.sink.Lost(cause) }

func (t *tap) Deliver(m port.Message) {
	ts, f := t.taps, t.taps.fault
	t.arrivals++
	switch {
	case f == nil:
		ts.record.heard[t.pco] = append(ts.record.heard[t.pco], t.passage(m))
		t.sink.Deliver(m)
	case f.PCO == t.pco && ts.held != nil:
		t.sink.Deliver(m)
		t.sink.Deliver(*ts.held)
		ts.held, ts.struck = nil, true
	case f.PCO != t.pco || f.Number != t.arrivals:
		t.sink.Deliver(m)
	case f.Kind == Swapped:
		ts.held = &m
	case f.Kind == Dropped:
		ts.struck = true
	case f.Kind == Duplicated:
		ts.struck = true
		t.sink.Deliver(f.message)
		t.sink.Deliver(m)
	default:
		ts.struck = true
		t.sink.Deliver(f.message)
	}
}
