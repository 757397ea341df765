package mtp2

import (
	"bytes"
	"errors"
	"io"
	"net"
	"syscall"
	"time"

	"tandem/codecs/mtp3"
	"tandem/ports/transport"
)

// fillInterval lies between repeats of the status or the fill-in unit, which a real link sends without a pause.
const fillInterval = 50 * time.Millisecond

// session is the life of one connection. The link's lock guards it.
type session struct {
	link   *link
	conn   net.Conn
	level2 *level2
	level3 level3
	// outbox is written out without the lock, so that two ends which both send cannot block each other.
	outbox [][]byte
	wake   chan struct{}
	up     bool
	cause  error // why it has ended
}

// adopt makes conn the link's connection, and starts its alignment.
func (l *link) adopt(conn net.Conn) {
	if l.life.Err() != nil {
		conn.Close()
		return
	}
	if l.session != nil {
		l.session.end(errors.New("the peer has come up on another connection"))
	}
	s := &session{link: l, conn: conn, wake: make(chan struct{}, 1)}
	s.level2 = newLevel2(func(unit []byte) {
		s.outbox = append(s.outbox, unit)
		s.wakeWriter()
	})
	s.level3 = level3{config: &l.config, send: func(t mtp3.Transfer) { s.end(s.send(t)) }}
	l.session = s
	s.level2.fill()
	l.running.Go(s.read)
	l.running.Go(s.write)
}

func (s *session) wakeWriter() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *session) send(t mtp3.Transfer) error {
	message, err := s.link.config.variant().Encode(t)
	if err == nil {
		s.level2.send(message, time.Now())
	}
	return err
}

// end closes the connection, unless cause is nil.
func (s *session) end(cause error) {
	if cause == nil || s.cause != nil {
		return
	}
	s.cause = cause
	s.conn.Close()
	s.wakeWriter()
	s.link.lose(cause, s.up)
	s.up = false
}

// progress takes the next step towards carrying traffic.
func (s *session) progress() {
	switch {
	case s.cause != nil || s.up:
	case s.level2.state == inService && s.level3.tests == 0:
		s.level3.test()
	case s.level3.available():
		s.up = true
		s.link.remark("up")
	}
}

// awaited says what keeps the session from carrying traffic.
func (s *session) awaited() error {
	switch {
	case s.cause != nil:
		return s.cause
	case s.level2.state != inService:
		return errors.New("connected, but the peer does not align")
	case s.level3.passed != s.level3.tests:
		return errors.New("aligned, but the peer does not answer the link test; are opc, dpc, ni and slc right?")
	}
	return errors.New("aligned and tested, but the peer has not allowed traffic")
}

func (s *session) read() {
	buffer := make([]byte, transport.MaxMessage)
	for ended := false; !ended; {
		n, err := s.conn.Read(buffer)
		if errors.Is(err, io.EOF) {
			err = transport.ErrClosedByPeer
		}
		s.link.mu.Lock()
		if err == nil && s.cause == nil {
			err = s.receive(buffer[:n], time.Now())
		}
		s.end(err)
		s.progress()
		ended = s.cause != nil
		s.link.unlock()
	}
}

func (s *session) receive(unit []byte, now time.Time) error {
	message, err := s.level2.receive(unit, now)
	if len(message) == 0 {
		return err
	}
	message, user := bytes.Clone(message), s.link.config.User
	switch t, err := s.link.config.variant().Decode(message); {
	case err != nil:
		s.link.gate.Deliver(user.Malformed(user.Opposite().Label.Value(), message, int64(len(message)), "the message ends within the routing label"))
	case t.SI <= specialTesting:
		return s.level3.receive(t, now)
	default:
		// A peer that sends traffic has ended its restart.
		s.level3.restarted = true
		s.link.gate.Deliver(user.Unpack(t))
	}
	return nil
}

func (s *session) write() {
	ticker := time.NewTicker(fillInterval)
	defer ticker.Stop()
	for ended := false; !ended; {
		ticked := false
		select {
		case <-s.wake:
		case <-ticker.C:
			ticked = true
		}
		s.link.mu.Lock()
		if now := time.Now(); ticked {
			s.end(s.level2.tick(now))
			s.level3.tick(now)
			s.progress()
		}
		units := s.outbox
		s.outbox, ended = nil, s.cause != nil
		s.link.unlock()
		if err := s.writeAll(units); err != nil {
			s.link.mu.Lock()
			s.end(err)
			s.link.unlock()
		}
	}
}

func (s *session) writeAll(units [][]byte) error {
	err := s.conn.SetWriteDeadline(time.Now().Add(transport.WriteTimeout))
	for i := 0; i < len(units) && err == nil; i++ {
		_, err = s.conn.Write(units[i])
	}
	if errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.ECONNRESET) {
		return nil // the reader first takes what the peer sent before it left
	}
	return err
}
