package bare

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"tandem/codecs/codec"
	"tandem/ports/internal/gate"
	"tandem/ports/transport"
	"tandem/runtime/port"
)

// memoryStreams is how many streams an association in memory has.
const memoryStreams = 17

var errAbortedByPeer = errors.New("the peer aborted the association")

// Pair returns both ends of an association in memory. It comes up when the tester attaches, which the
// IUT is told as a far end would be. Opening it while it is up restarts it, which no socket can do.
func (l Layer) Pair() (tester, iut port.Link) {
	shared := &wire{Layer: l}
	a, b := &end{wire: shared}, &end{wire: shared, farEnd: true}
	a.other, b.other = b, a
	return a, b
}

// wire is what two ends share.
type wire struct {
	Layer
	mu           sync.Mutex
	isUp, closed bool
}

type end struct {
	*wire
	other  *end
	farEnd bool
	gate   gate.Gate
}

func (e *end) Attach(_ context.Context, sink port.Sink, _ time.Duration) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if err := e.gate.Open(sink); err != nil {
		return err
	}
	if !e.farEnd {
		e.isUp = true
		e.other.gate.Deliver(e.up(memoryStreams))
	} else if e.isUp {
		e.gate.Deliver(e.up(memoryStreams))
	}
	return nil
}

func (e *end) Send(m port.Message) (port.Message, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	command, err := e.command(m)
	switch {
	case err != nil:
	case e.closed:
		err = fmt.Errorf("%w: %w", port.ErrLinkDown, errClosed)
	case command == codec.OpenAssociation:
		e.open()
	case command == codec.CloseAssociation:
		e.release(errReleased, transport.ErrClosedByPeer)
	case command == codec.AbortAssociation:
		e.release(errAborted, errAbortedByPeer)
	default:
		return e.transmit(m)
	}
	return m, err
}

func (e *end) transmit(m port.Message) (port.Message, error) {
	sent, packet, err := e.pack(m, memoryStreams)
	switch {
	case err != nil:
	case e.isUp:
		e.other.gate.Deliver(e.unpack(packet, memoryStreams))
	case !e.farEnd:
		err = errDown
	}
	return sent, err
}

func (e *end) open() {
	notice := e.up
	if e.isUp {
		notice = e.restart
	}
	e.isUp = true
	e.gate.Deliver(e.up(memoryStreams))
	e.other.gate.Deliver(notice(memoryStreams))
}

func (e *end) release(here, there error) {
	if e.isUp {
		e.isUp = false
		e.gate.Deliver(e.down(here))
		e.other.gate.Deliver(e.down(there))
	}
}

func (e *end) Detach() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.gate.Shut()
	if !e.farEnd {
		e.release(errReleased, transport.ErrClosedByPeer)
	}
}

func (e *end) Close() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closed = true
	e.gate.Shut()
	e.gate.Lose(errClosed)
	e.other.gate.Lose(errClosed)
	return nil
}
