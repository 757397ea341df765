//go:build interop

package transport_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/ishidawataru/sctp"

	"tandem/ports/internal/porttest"
	"tandem/ports/transport"
)

func sctpAt(hosts ...string) transport.Endpoint {
	return transport.Endpoint{Network: transport.SCTP, Local: transport.Address{Hosts: hosts}}
}

func TestSCTP(t *testing.T) { testNetwork(t, transport.SCTP) }

// The peer is the library's own blocking connection, which shares none of our reading.
func TestStreamsAndPPID(t *testing.T) {
	listener := listen(t, sctpAt("127.0.0.1"))
	address, err := sctp.ResolveSCTPAddr("sctp", listener.Address().String())
	porttest.Check(t, err)
	peer, err := sctp.DialSCTPExt("sctp", nil, address, sctp.InitMsg{NumOstreams: 9, MaxInstreams: 5})
	porttest.Check(t, err)
	defer peer.Close()
	porttest.Check(t, peer.SubscribeEvents(sctp.SCTP_EVENT_DATA_IO))
	conn, err := listener.Accept()
	porttest.Check(t, err)
	defer conn.Close()
	if conn.Streams() != 5 {
		t.Errorf("%d outbound streams, but the peer takes 5", conn.Streams())
	}
	porttest.Check(t, conn.Write(transport.Packet{Data: []byte("a"), Stream: 4, PPID: 3}))
	if _, info, err := peer.SCTPRead(make([]byte, 10)); err != nil || info.Stream != 4 || info.PPID != 3 {
		t.Errorf("the peer got %+v, %v", info, err)
	}
	_, err = peer.SCTPWrite([]byte("b"), &sctp.SndRcvInfo{Stream: 8, PPID: 4})
	porttest.Check(t, err)
	if p, err := readMessage(conn); err != nil || p.Stream != 8 || p.PPID != 4 || string(p.Data) != "b" {
		t.Errorf("got %+v, %v", p, err)
	}
	porttest.Check(t, peer.SetWriteBuffer(2*transport.MaxMessage))
	_, err = peer.SCTPWrite(make([]byte, transport.MaxMessage+1), nil)
	porttest.Check(t, err)
	_, err = readMessage(conn)
	porttest.WantError(t, err, "over the limit")
}

func TestMultiHoming(t *testing.T) {
	near, far := []string{"127.0.0.3", "127.0.0.4"}, []string{"127.0.0.1", "127.0.0.2"}
	client, server := connect(t, listen(t, sctpAt(far...)), sctpAt(near...))
	for conn, want := range map[transport.Conn][]string{client: far, server: near} {
		if got := slices.Sorted(slices.Values(conn.Peer().Hosts)); !slices.Equal(got, want) {
			t.Errorf("the peer is %v, want %v", got, want)
		}
	}
}

func TestNotices(t *testing.T) {
	client, server := connect(t, listen(t, sctpAt("127.0.0.1")), sctpAt())
	if p, err := client.Read(); err != nil || p.Notice != transport.Up {
		t.Fatalf("got %+v, %v; want Up", p, err)
	}
	server.Close()
	if p, err := client.Read(); err != nil || p.Notice != transport.Down {
		t.Fatalf("got %+v, %v; want Down", p, err)
	}
}

func TestDialIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	e := sctpAt()
	e.Remote = listen(t, sctpAt("127.0.0.1")).Address()
	if _, err := transport.Dial(ctx, e); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
