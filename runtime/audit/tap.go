package audit

import (
	"context"
	"slices"
	"time"

	"tandem/runtime/port"
)

// taps are the tester's links with a tap on each. They record the first run, and put faults into each later one.
// Links in memory deliver on the goroutine of the scheduler, so there is no lock.
type taps struct {
	links  map[string]port.Link
	all    map[string]*tap
	record record
	state
}

// state is that of one run.
type state struct {
	faults  []Fault // at most one for a message; nil while recording
	struck  int     // how many have taken effect
	sends   int
	held    *port.Message // waits to be swapped with the next
	decided bool          // the test can no longer pass
}

func newTaps(links map[string]port.Link) *taps {
	ts := &taps{links: map[string]port.Link{}, all: map[string]*tap{}, record: record{heard: map[string][]passage{}}}
	for name, link := range links {
		ts.all[name] = &tap{Link: link, taps: ts, pco: name}
		ts.links[name] = ts.all[name]
	}
	return ts
}

func (ts *taps) arm(faults []Fault) { ts.state = state{faults: faults} }

func (ts *taps) allStruck() bool { return ts.struck == len(ts.faults) }

// intrude delivers an inserted message if its moment has come. Such a fault is always alone.
func (ts *taps) intrude() {
	if ts.allStruck() {
		return
	}
	if f := &ts.faults[0]; f.Kind == Inserted && f.sends == ts.sends && ts.all[f.PCO].sink != nil {
		ts.struck++
		ts.all[f.PCO].sink.Deliver(f.message)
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
	if t.taps.faults == nil {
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
	ts := t.taps
	if ts.decided && ts.allStruck() {
		return m, port.ErrLinkDown // which cuts the postamble short
	}
	sent, err := t.Link.Send(m)
	if err != nil {
		return sent, err
	}
	if ts.faults == nil {
		ts.record.sent = append(ts.record.sent, t.passage(sent))
	}
	ts.sends++
	ts.intrude()
	return sent, nil
}

func (t *tap) passage(m port.Message) passage {
	m.Value.Freeze()
	return passage{m, t.pco, t.taps.sends}
}

func (t *tap) Lost(cause error) { t.sink.Lost(cause) }

func (t *tap) Deliver(m port.Message) {
	ts := t.taps
	t.arrivals++
	i := slices.IndexFunc(ts.faults, func(f Fault) bool { return f.Number == t.arrivals && f.PCO == t.pco })
	switch {
	case ts.faults == nil:
		ts.record.heard[t.pco] = append(ts.record.heard[t.pco], t.passage(m))
		t.sink.Deliver(m)
	case ts.held != nil && ts.faults[0].PCO == t.pco:
		t.sink.Deliver(m)
		t.sink.Deliver(*ts.held)
		ts.held = nil
		ts.struck++
	case i < 0:
		t.sink.Deliver(m)
	case ts.faults[i].Kind == Swapped:
		ts.held = new(m)
	default:
		t.strike(&ts.faults[i], m)
	}
}

func (t *tap) strike(f *Fault, m port.Message) {
	t.taps.struck++
	if f.Kind != Dropped {
		t.sink.Deliver(f.message)
	}
	if f.Kind == Duplicated {
		t.sink.Deliver(m)
	}
}
