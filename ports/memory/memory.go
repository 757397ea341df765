// Package memory joins a test to a reference IUT in the same process. Every message still crosses
// as octets, and is delivered within Send, with no goroutine, so the links work on virtual time.
package memory

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"tandem/codecs/codec"
	"tandem/codecs/mtp3"
	"tandem/lang/types"
	"tandem/ports/internal/gate"
	"tandem/ports/mtp"
	"tandem/ports/upper"
	"tandem/runtime/port"
)

// MTP returns both ends of a link for a user part such as SCCP. The label is the tester's; the IUT's is its reverse.
func MTP(protocol *codec.Protocol, label mtp3.Label) (tester, iut port.Link, err error) {
	user, err := mtp.NewUser(protocol, label)
	if err != nil {
		return nil, nil, err
	}
	from := func(user mtp.User) crossing {
		return func(m port.Message) (sent, received port.Message, err error) {
			sent, transfer, err := user.Pack(m)
			if err == nil {
				received = user.Unpack(transfer)
			}
			return sent, received, err
		}
	}
	tester, iut = join(from(user), from(user.Opposite()))
	return tester, iut, nil
}

// Upper returns both ends of an upper tester's link. Each end reads the JSON form with its own types, matched by name.
func Upper(testerPCO, iutPCO port.PCO) (tester, iut port.Link) {
	to := func(in []*types.Type) crossing {
		return func(m port.Message) (sent, received port.Message, err error) {
			if sent, err = upper.Encode(m); err == nil {
				received = upper.Decode(sent.Octets, in)
			}
			return sent, received, err
		}
	}
	return join(to(iutPCO.Messages.In), to(testerPCO.Messages.In))
}

// crossing returns a message as it leaves one end and as it reaches the other.
type crossing func(port.Message) (sent, received port.Message, err error)

type end struct {
	cross  crossing
	other  *end
	gate   gate.Gate
	closed atomic.Bool
}

var errClosed = errors.New("the in-memory link was closed")

func join(there, back crossing) (port.Link, port.Link) {
	a, b := &end{cross: there}, &end{cross: back}
	a.other, b.other = b, a
	return a, b
}

// Attach has nothing to settle: no message is ever on its way.
func (e *end) Attach(_ context.Context, sink port.Sink, _ time.Duration) error {
	return e.gate.Open(sink)
}

func (e *end) Send(m port.Message) (port.Message, error) {
	if e.closed.Load() {
		return m, fmt.Errorf("%w: %w", port.ErrLinkDown, errClosed)
	}
	sent, received, err := e.cross(m)
	if err == nil {
		e.other.gate.Deliver(received)
	}
	return sent, err
}

func (e *end) Detach() { e.gate.Shut() }

func (e *end) Close() error {
	e.gate.Shut()
	for _, side := range []*end{e, e.other} {
		side.closed.Store(true)
		side.gate.Lose(errClosed)
	}
	return nil
}
