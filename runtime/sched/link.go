package sched

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/port"
)

// arrival is a message from a link, or the loss of the link.
type arrival struct {
	at      time.Duration
	port    *Port
	message port.Message
	lost    error
}

// inbox is the only state that the links' goroutines share with the scheduler.
type inbox struct {
	mu       sync.Mutex
	arrivals queue[arrival]
	waiting  atomic.Int64
	signal   chan struct{}
}

var errFlood = fmt.Errorf("more than %d messages are waiting: the queue overflowed", MaxQueueLength)

func (in *inbox) put(a arrival, start time.Time) {
	in.mu.Lock()
	defer in.mu.Unlock()
	switch n := in.arrivals.len(); {
	case n > MaxQueueLength && a.lost == nil:
		return // the overflow is already on its way to the verdict
	case n == MaxQueueLength:
		a.lost = errFlood
	}
	in.waiting.Add(1)
	a.at = time.Since(start)
	in.arrivals.push(a)
	select {
	case in.signal <- struct{}{}:
	default:
	}
}

// take removes the first arrival unless it came after limit.
func (in *inbox) take(limit time.Duration) (arrival, bool) {
	if in.waiting.Load() == 0 {
		return arrival{}, false
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.arrivals.first().at > limit {
		return arrival{}, false
	}
	in.waiting.Add(-1)
	return in.arrivals.pop(), true
}

// sink stamps and enqueues what one link hears.
type sink struct {
	scheduler *Scheduler
	port      *Port
}

func (k sink) Deliver(m port.Message) {
	k.scheduler.inbox.put(arrival{port: k.port, message: m}, k.scheduler.start)
}

func (k sink) Lost(cause error) {
	k.scheduler.inbox.put(arrival{port: k.port, lost: cause}, k.scheduler.start)
}

// Bind attaches a link to a system port of the realm.
func (r *Realm) Bind(ctx context.Context, p *Port, link port.Link, settle time.Duration) error {
	if err := link.Attach(ctx, sink{r.scheduler, p}, settle); err != nil {
		return err
	}
	p.link, r.links = link, append(r.links, p)
	return nil
}

// Link returns the link that the port leads to, or nil.
func (p *Port) Link() port.Link { return p.outer().link }

// TraceSilence notes that the port was watched for d, and nothing came.
func (p *Port) TraceSilence(d time.Duration) {
	if !p.owner.realm.scheduler.Trace {
		return
	}
	e := event.Event{Kind: event.Silent, Port: p.Name, Duration: d}
	if p.Link() != nil {
		e.PCO = p.outer().Name
	}
	p.owner.Emit(e)
}

// outer returns the system port that p is mapped to, or else p.
func (p *Port) outer() *Port {
	if !p.isSystem && len(p.mapped) > 0 {
		return p.mapped[0]
	}
	return p
}

func (s *Scheduler) arrive(a arrival) {
	p := a.port
	if a.lost != nil {
		s.lose(p, a.lost)
		return
	}
	// What was on the wire is traced once, however many ports take it, or none.
	first := p
	if len(p.mapped) > 0 {
		first = p.mapped[0]
	}
	first.trace(event.Arrived, a.message, p.Name, "")
	e := Envelope{Message: a.message, From: p.owner.realm.System.Value()}
	if len(p.mapped) == 0 && p.owner != p.owner.realm.System {
		p.enqueue(e)
	}
	for _, user := range p.mapped {
		e.Value.Share()
		user.enqueue(e)
	}
}

func (s *Scheduler) lose(p *Port, cause error) {
	verdict := value.Inconc
	if errors.Is(cause, errFlood) {
		verdict = value.Error
	}
	s.End(verdict, fmt.Sprintf("the link of %s was lost: %v", p.Name, cause))
}

func (p *Port) sendOut(m port.Message) {
	sent, err := p.Link().Send(m)
	switch realm := p.owner.realm; {
	case err == nil:
		p.trace(event.Sent, sent, p.outer().Name, "")
	case !errors.Is(err, port.ErrLinkDown):
		value.Failf("cannot send on %s: %v", p.Name, err)
	case !realm.Serving:
		realm.scheduler.lose(p, err)
		panic(Stopping)
	}
}
