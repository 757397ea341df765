package mtp2

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"tandem/codecs/codec"
	"tandem/codecs/mtp3"
)

// The service indicators of the message transfer part's own messages (Q.704 14.2.1).
const (
	management     = 0
	regularTesting = 1
	specialTesting = 2
)

// Their heading codes, H1 then H0 (Q.704 15.3, Q.707 5).
const (
	linkTest              = 0x11
	linkTestAck           = 0x21
	trafficRestartAllowed = 0x17
	transferProhibited    = 0x14
	userPartUnavailable   = 0x1a
)

// restartTimeout stands for T21: a peer that has passed the link test but sends no TRA is taken to be ready.
const restartTimeout = 2 * time.Second

// level3 is the link test (Q.707) and the traffic restart (Q.704 9) of one link to an adjacent point.
type level3 struct {
	config *Config
	send   func(mtp3.Transfer)

	// tests counts the link tests sent, and is the pattern of the last one. passed is that of the last one answered.
	tests, passed uint32
	firstPassed   time.Time
	restarted     bool
}

func (l *level3) available() bool { return l.passed > 0 && l.restarted }

func (l *level3) own(si uint8, data ...byte) {
	label := l.config.User.Label
	label.SLS = l.config.SLC
	l.send(mtp3.Transfer{Label: label, SI: si, Data: data})
}

// pattern starts with its length. Beside that, ANSI has the link code (T1.111.7 5).
func (l *level3) pattern() []byte {
	head := byte(4 << 4)
	if l.config.variant() == mtp3.ANSI {
		head |= l.config.SLC
	}
	return binary.BigEndian.AppendUint32([]byte{head}, l.tests)
}

func (l *level3) test() {
	l.tests++
	si := uint8(regularTesting)
	if l.config.variant() == mtp3.ANSI {
		si = specialTesting
	}
	l.own(si, append([]byte{linkTest}, l.pattern()...)...)
}

func (l *level3) tick(now time.Time) {
	l.restarted = l.restarted || l.passed > 0 && now.Sub(l.firstPassed) >= restartTimeout
}

// receive takes a message of the message transfer part itself. An error means that the user part cannot be reached.
func (l *level3) receive(t mtp3.Transfer, now time.Time) error {
	if len(t.Data) == 0 {
		return nil
	}
	heading, rest, ours := t.Data[0], t.Data[1:], l.config.User.Label
	if l.config.variant() == mtp3.ANSI && len(rest) > 0 {
		t.SLS = rest[0] & 15
	}
	switch {
	case t.SI == management:
		return l.manage(heading, rest)
	case t.OPC != ours.DPC || t.DPC != ours.OPC || t.NI != ours.NI || t.SLS != l.config.SLC:
		return fmt.Errorf("the peer's link test has opc %d, dpc %d, ni %d and slc %d, not %d, %d, %d and %d",
			t.OPC, t.DPC, t.NI, t.SLS, ours.DPC, ours.OPC, ours.NI, l.config.SLC)
	case heading == linkTest:
		l.own(t.SI, append([]byte{linkTestAck}, rest...)...)
	case heading == linkTestAck && bytes.Equal(rest, l.pattern()):
		if l.passed == 0 {
			l.firstPassed = now
			l.own(management, trafficRestartAllowed)
		}
		l.passed = l.tests
	}
	return nil
}

func (l *level3) manage(heading byte, rest []byte) error {
	bits := l.config.variant().PointCodeBits()
	size, user := (bits+7)/8, l.config.User
	aboutPeer := len(rest) >= size && codec.LowFirst.Read(string(rest[:size]))&(1<<bits-1) == uint64(user.Label.DPC)
	switch {
	case heading == trafficRestartAllowed:
		l.restarted = true
	case heading == transferProhibited && aboutPeer:
		return fmt.Errorf("the peer sent TFP for point code %d", user.Label.DPC)
	case heading == userPartUnavailable && aboutPeer && len(rest) > size && rest[size]&15 == user.SI:
		return fmt.Errorf("the peer sent UPU: it has no %s", user.Protocol.Module().Name)
	}
	return nil
}
