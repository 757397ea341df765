package transport_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net"
	"testing"

	"tandem/ports/internal/porttest"
	"tandem/ports/transport"
)

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]string{
		"127.0.0.1:2905": "127.0.0.1:2905", "10.0.0.1, 10.0.0.2:1": "10.0.0.1,10.0.0.2:1", ":7": ":7",
		"stp.lab": "stp.lab:0", "::1": "[::1]:0", "[::1]": "[::1]:0", "[::1]:9": "[::1]:9",
		"": "", "a:70000": "", "a:b": "", "1.2.3:4": "", "a b:1": "", "a,:1": "", "2905": "",
	} {
		got, err := transport.ParseAddress(text)
		if (err != nil) != (want == "") || err == nil && got.String() != want {
			t.Errorf("%q gives %v, %v; want %q", text, got, err, want)
		}
	}
}

func listen(t *testing.T, e transport.Endpoint) transport.Listener {
	t.Helper()
	listener, err := transport.Listen(t.Context(), e)
	porttest.Check(t, err)
	t.Cleanup(func() { listener.Close() })
	return listener
}

func connect(t *testing.T, listener transport.Listener, e transport.Endpoint) (client, server transport.Conn) {
	t.Helper()
	e.Remote = listener.Address()
	client, err := transport.Dial(t.Context(), e)
	porttest.Check(t, err)
	server, err = listener.Accept()
	porttest.Check(t, err)
	t.Cleanup(func() { client.Close(); server.Close() })
	return client, server
}

func messageOfSize(size int) []byte {
	data := bytes.Repeat([]byte{1, 2, 3}, size)[:size]
	binary.BigEndian.PutUint32(data[4:], uint32(size))
	return data
}

func readMessage(conn transport.Conn) (transport.Packet, error) {
	for {
		if p, err := conn.Read(); err != nil || p.Notice == transport.NoNotice {
			return p, err
		}
	}
}

// testNetwork checks what TCP and SCTP have in common.
func testNetwork(t *testing.T, network transport.Network) {
	e := transport.Endpoint{Network: network, Local: porttest.Loopback(0)}
	t.Run("whole messages", func(t *testing.T) {
		client, server := connect(t, listen(t, e), e)
		sizes, written := []int{8, 9, 16 << 10, 16<<10 + 1, 70000, transport.MaxMessage, 12}, make(chan error, 1)
		go func() {
			var err error
			for _, size := range sizes {
				err = errors.Join(err, client.Write(transport.Packet{Data: messageOfSize(size)}))
			}
			written <- err
		}()
		for _, size := range sizes {
			if p, err := readMessage(server); err != nil || !bytes.Equal(p.Data, messageOfSize(size)) {
				t.Fatalf("sent %d octets, got %d and %v", size, len(p.Data), err)
			}
		}
		porttest.Check(t, <-written)
		porttest.WantError(t, client.Write(transport.Packet{Data: messageOfSize(transport.MaxMessage + 1)}), "over the limit")
	})
	t.Run("reconnect from a fixed port", func(t *testing.T) {
		listener, from := listen(t, e), e
		from.Local.Port = porttest.FreePorts(t, 1)[0]
		for i := range 10 {
			client, server := connect(t, listener, from)
			if server.Peer().Port != from.Local.Port {
				t.Fatalf("came from %v", server.Peer())
			}
			if i%2 == 0 {
				server.Close()
			}
			client.Close()
		}
	})
	t.Run("close unblocks", func(t *testing.T) {
		listener, ended := listen(t, e), make(chan error, 3)
		client, server := connect(t, listener, e)
		for _, conn := range []transport.Conn{client, server} {
			go func() { _, err := readMessage(conn); ended <- err }()
		}
		go func() { _, err := listener.Accept(); ended <- err }()
		client.Close()
		listener.Close()
		for range 3 {
			if porttest.Receive(t, ended) == nil {
				t.Error("no error after Close")
			}
		}
	})
	t.Run("refused", func(t *testing.T) {
		_, err := transport.Dial(t.Context(), transport.Endpoint{Network: network, Remote: porttest.Loopback(porttest.FreePorts(t, 1)[0])})
		porttest.WantError(t, err, "refused")
	})
}

func TestTCP(t *testing.T) { testNetwork(t, transport.TCP) }

func TestLostFraming(t *testing.T) {
	listener := listen(t, transport.Endpoint{Network: transport.TCP, Local: porttest.Loopback(0)})
	for sent, want := range map[string]string{
		"01000101 FFFFFFFF":      "4294967295 octets is over the limit of 131072",
		"01000101 00000007":      "shorter than the header",
		"01000101 00000010 AABB": "closed the connection, 10 octets into a message",
		"010001":                 "closed the connection, 3 octets into a message",
	} {
		client, err := net.Dial("tcp", listener.Address().String())
		porttest.Check(t, err)
		_, err = client.Write(porttest.Hex(sent))
		porttest.Check(t, errors.Join(err, client.Close()))
		server, err := listener.Accept()
		porttest.Check(t, err)
		_, err = server.Read()
		server.Close()
		porttest.WantError(t, err, want)
	}
}

func TestSCTPWorksOrNamesTheAlternative(t *testing.T) {
	listener, err := transport.Listen(t.Context(), transport.Endpoint{Network: transport.SCTP, Local: porttest.Loopback(0)})
	if err == nil {
		listener.Close()
		t.Skip("this kernel has SCTP")
	}
	porttest.WantError(t, err, "has no SCTP")
	porttest.WantError(t, err, "m3ua+tcp://")
}
