// Package porttest has what the tests of the links share.
package porttest

import (
	"encoding/hex"
	"net"
	"strings"
	"testing"
	"time"

	"tandem/codecs"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/ports/transport"
	"tandem/runtime/port"
)

// Patience bounds a wait for something that must happen. Only a failing test waits this long.
const Patience = 30 * time.Second

// Check ends the test on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// WantError ends the test unless the error holds the text.
func WantError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got the error %v, want one with %q", err, text)
	}
}

// Receive returns the next item of a channel.
func Receive[T any](t testing.TB, items <-chan T) (item T) {
	t.Helper()
	select {
	case item = <-items:
	case <-time.After(Patience):
		t.Fatal("nothing came")
	}
	return item
}

// Hex returns the octets of hex digits with spaces anywhere.
func Hex(digits string) []byte {
	octets, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		panic(err)
	}
	return octets
}

// Loopback returns the address of a port on 127.0.0.1.
func Loopback(port int) transport.Address {
	return transport.Address{Hosts: []string{"127.0.0.1"}, Port: port}
}

// FreePorts returns different loopback ports that were free a moment ago.
func FreePorts(t testing.TB, n int) (ports []int) {
	t.Helper()
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		Check(t, err)
		defer listener.Close()
		ports = append(ports, transport.AddressOf(listener.Addr()).Port)
	}
	return ports
}

// Sink records what a link hears, in order.
type Sink struct{ events chan event }

type event struct {
	message port.Message
	lost    error
}

// NewSink returns an empty sink.
func NewSink() *Sink { return &Sink{make(chan event, 4096)} }

// Attach attaches a new sink to the link.
func Attach(t testing.TB, link port.Link) *Sink {
	t.Helper()
	sink := NewSink()
	Check(t, link.Attach(t.Context(), sink, 0))
	return sink
}

// Deliver implements port.Sink.
func (s *Sink) Deliver(m port.Message) { s.events <- event{message: m} }

// Lost implements port.Sink.
func (s *Sink) Lost(cause error) { s.events <- event{lost: cause} }

// Len returns how many messages and losses are waiting.
func (s *Sink) Len() int { return len(s.events) }

// Want checks that the next event is a message whose notation holds the texts.
func (s *Sink) Want(t testing.TB, texts ...string) port.Message {
	t.Helper()
	e := Receive(t, s.events)
	Check(t, e.lost)
	Check(t, value.Conforms(e.message.Value, e.message.Type))
	for _, text := range texts {
		if got := value.Notation(e.message.Type, e.message.Value); !strings.Contains(got, text) {
			t.Fatalf("got %s, want a message with %s", got, text)
		}
	}
	return e.message
}

// WantLost checks that the next event is a loss whose cause holds the text.
func (s *Sink) WantLost(t testing.TB, text string) {
	t.Helper()
	WantError(t, Receive(t, s.events).lost, text)
}

// Send sends a message.
func Send(t testing.TB, link port.Link, m port.Message) port.Message {
	t.Helper()
	sent, err := link.Send(m)
	Check(t, err)
	return sent
}

// UDT returns an SCCP message with an open label and one octet of data.
func UDT(data byte) port.Message {
	protocol, _ := codecs.Lookup("SCCP")
	v := protocol.Decode(append(Hex("09 00 03 05 07 02 4208 02 4208 01"), data))
	return port.Message{Type: v.Type(), Value: v}
}

// WithSLS returns the message with that link selection code in its label.
func WithSLS(m port.Message, sls int) port.Message {
	m.Value = m.Value.With("label", m.Value.Field("label").With("sls", value.Int(int64(sls))))
	return m
}

// UpperTester returns a PCO that sends and receives the primitives Data and Ping, as new types on each call.
func UpperTester() port.PCO {
	digit := types.Basic(types.Integer).Derive()
	digit.Allowed = value.Between(0, 255).Freeze()
	address := &types.Type{Kind: types.Record, Name: "Address", Fields: []*types.Field{
		{Name: "ssn", Type: digit},
		{Name: "digits", Type: types.Basic(types.Hexstring), Optional: true},
	}}
	class := &types.Type{Kind: types.Enumerated, Name: "Class", Items: []types.Item{{Name: "basic"}, {Name: "sequenced", Number: 1}}}
	choice := &types.Type{Kind: types.Union, Name: "Choice", Fields: []*types.Field{
		{Name: "flag", Type: types.Basic(types.Boolean)},
		{Name: "texts", Type: &types.Type{Kind: types.RecordOf, Elem: types.Basic(types.Charstring)}},
	}}
	primitives := []*types.Type{
		{Kind: types.Record, Name: "Data", Doc: "Some data.", Fields: []*types.Field{
			{Name: "called", Type: address, Optional: true},
			{Name: "class", Type: class, Optional: true},
			{Name: "choice", Type: choice, Optional: true},
			{Name: "data", Type: types.Basic(types.Octetstring)},
		}},
		{Kind: types.Record, Name: "Ping"},
	}
	return port.PCO{Name: "UAX", Doc: "The user.", Messages: &types.Messages{In: primitives, Out: primitives}}
}

// Data returns the PCO's primitive Data with one octet.
func Data(pco port.PCO, data byte) port.Message {
	t := pco.Messages.Out[0]
	return port.Message{Type: t, Value: value.Record(t, value.Omit, value.Omit, value.Omit, value.Octets([]byte{data}))}
}
