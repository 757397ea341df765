package sigtran

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"tandem/codecs/m3ua"
	"tandem/lang/value"
	"tandem/ports/transport"
)

const (
	// ackTimeout is T(ack) of RFC 4666 4.3.4.1.
	ackTimeout = 2 * time.Second
	// firstBeatTimeout is how long it takes to learn that a peer does not answer BEAT.
	firstBeatTimeout = time.Second
	// unansweredBeatPause then stands in for the round trip.
	unansweredBeatPause = 100 * time.Millisecond
)

// association is one transport connection. The station's lock guards it; only read and write run without.
type association struct {
	station   *Station
	conn      transport.Conn
	links     []*link // those that it may serve
	initiates bool

	pending value.Value // our request that awaits its acknowledgement
	resend  *time.Timer
	peerUp  bool
	// The numbers of the last BEAT sent and the last one answered.
	beatSent, beatAnswered uint64
	beating                bool  // a barrier waits
	cause                  error // of its end
}

func (a *association) ended() bool { return a.cause != nil }

// end reports the loss at once; closing may take a moment more.
func (a *association) end(cause error) {
	if a.ended() {
		return
	}
	a.cause = cause
	a.settleRequest()
	for _, l := range a.users() {
		l.remark(cause.Error())
		l.deactivate(cause)
		l.association = nil
	}
	s := a.station
	s.running.Go(func() {
		a.conn.Close()
		s.mu.Lock()
		delete(s.associations, a)
		s.unlock()
	})
}

// users returns the links that a serves now.
func (a *association) users() (links []*link) {
	for _, l := range a.links {
		if l.association == a {
			links = append(links, l)
		}
	}
	return links
}

func (a *association) read() {
	for ended := false; !ended; {
		packet, err := a.conn.Read()
		a.station.mu.Lock()
		switch {
		case a.ended():
		case err != nil:
			a.end(err)
		case packet.Notice == transport.Down:
			a.end(errors.New("the association was shut down or aborted"))
		case packet.Notice == transport.Restarted:
			a.fallBack(errors.New("the peer restarted the association"))
		case packet.Notice == transport.NoNotice:
			a.receive(packet.Data)
		}
		ended = a.ended()
		a.station.unlock()
	}
}

// fallBack returns to the state ASP-DOWN. It is for the side that initiates to start afresh.
func (a *association) fallBack(cause error) {
	if a.peerUp = false; a.initiates {
		a.end(cause)
	}
	for _, l := range a.users() {
		l.deactivate(cause)
	}
}

func (a *association) write(octets []byte, stream uint16) error {
	err := a.conn.Write(transport.Packet{Data: octets, Stream: stream, PPID: m3ua.PayloadProtocol})
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return fmt.Errorf("the peer has taken nothing for %v", transport.WriteTimeout)
	}
	return err
}

// send sends a management message, or else ends the association.
func (a *association) send(m value.Value) {
	octets, err := encode(m)
	if err == nil && !a.ended() {
		err = a.write(octets, 0)
	}
	if err != nil {
		a.end(err)
	}
}

// request sends m, and again every ackTimeout until settleRequest.
func (a *association) request(m value.Value) {
	a.settleRequest()
	var timer *time.Timer
	timer = time.AfterFunc(ackTimeout, func() {
		a.station.mu.Lock()
		defer a.station.unlock()
		if a.resend == timer {
			a.request(m)
		}
	})
	a.pending, a.resend = m, timer
	a.send(m)
}

func (a *association) settleRequest() {
	if a.resend != nil {
		a.resend.Stop()
	}
	a.pending, a.resend = value.Value{}, nil
}

func (a *association) isPending(name string) bool {
	return a.pending.IsBound() && a.pending.Type().Name == name
}

// awaited says what keeps the association from carrying traffic.
func (a *association) awaited() string {
	switch {
	case a.pending.IsBound():
		return "the peer does not acknowledge " + a.pending.Type().Name
	case a.peerUp:
		return "the peer sends no ASPAC"
	}
	return "the peer sends no ASPUP"
}

// barrier waits for a BEAT to come back, behind all that the peer had sent before it.
func (a *association) barrier(ctx context.Context) {
	answers, timeout := a.beatAnswered > 0, ackTimeout
	if !answers && a.beatSent == 0 {
		timeout = firstBeatTimeout
	} else if !answers {
		timeout = unansweredBeatPause
	}
	a.beatSent++
	number := a.beatSent
	a.beating = true
	defer func() { a.beating = false }()
	a.send(message("BEAT", fields{"heartbeatData": value.Octets(binary.BigEndian.AppendUint64(nil, number))}))
	answered := a.station.awaitFor(ctx, timeout, func() bool { return a.beatAnswered >= number || a.ended() })
	if answers && !answered && ctx.Err() == nil {
		a.end(errors.New("the peer has stopped answering BEAT"))
	}
}

// answerBeat notes the answer to a BEAT. One that does not echo our data counts for the last.
func (a *association) answerBeat(echo string) {
	number := a.beatSent
	if len(echo) == 8 {
		if echoed := binary.BigEndian.Uint64([]byte(echo)); echoed <= a.beatSent {
			number = max(echoed, a.beatAnswered)
		}
	}
	a.beatAnswered = number
}
