package transport

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"time"
)

// DialTCP opens a plain TCP connection from e.Local to e.Remote.
func DialTCP(ctx context.Context, e Endpoint) (net.Conn, error) {
	var dialer net.Dialer
	if len(e.Local.Hosts) > 0 || e.Local.Port != 0 {
		local, err := net.ResolveTCPAddr("tcp", e.Local.String())
		if err != nil {
			return nil, err
		}
		dialer.LocalAddr, dialer.Control = local, reuseAddress
	}
	conn, err := dialer.DialContext(ctx, "tcp", e.Remote.String())
	if err == nil && e.Local.Port != 0 {
		// Closing with a reset leaves no TIME-WAIT state to bar the next connection from this port.
		_ = conn.(*net.TCPConn).SetLinger(0)
	}
	return conn, err
}

// ListenTCP listens for plain TCP connections on e.Local.
func ListenTCP(ctx context.Context, e Endpoint) (net.Listener, error) {
	return new(net.ListenConfig).Listen(ctx, "tcp", e.Local.String())
}

// headerSize is that of the adaptation layers' common header, which ends with the length of the message.
const headerSize = 8

// framed cuts a TCP stream into messages.
type framed struct {
	net.Conn
	in *bufio.Reader
}

func newFramed(conn net.Conn) Conn { return &framed{conn, bufio.NewReader(conn)} }

func (c *framed) Read() (Packet, error) {
	header, err := c.in.Peek(headerSize)
	if err != nil {
		return Packet{}, readError(err, len(header))
	}
	size := binary.BigEndian.Uint32(header[4:])
	switch {
	case size > MaxMessage:
		return Packet{}, fmt.Errorf("the peer sent the header %X: %w", header, tooLarge(int64(size)))
	case size < headerSize:
		return Packet{}, fmt.Errorf("the peer sent the header %X: a length of %d is shorter than the header", header, size)
	}
	data := make([]byte, size)
	if n, err := io.ReadFull(c.in, data); err != nil {
		return Packet{}, readError(err, n)
	}
	return Packet{Data: data}, nil
}

func readError(err error, got int) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = ErrClosedByPeer
	}
	if got > 0 {
		return fmt.Errorf("%w, %d octets into a message", err, got)
	}
	return err
}

func (c *framed) Write(p Packet) error {
	if len(p.Data) > MaxMessage {
		return tooLarge(int64(len(p.Data)))
	}
	if err := c.SetWriteDeadline(time.Now().Add(WriteTimeout)); err != nil {
		return err
	}
	_, err := c.Conn.Write(p.Data)
	return err
}

func (c *framed) Abort() error {
	if conn, ok := c.Conn.(*net.TCPConn); ok {
		_ = conn.SetLinger(0) // fails only if it is closed, which Close reports
	}
	return c.Close()
}

func (c *framed) Streams() int { return 1 }

func (c *framed) Peer() Address { return AddressOf(c.RemoteAddr()) }

type framedListener struct{ net.Listener }

func (l framedListener) Accept() (Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return newFramed(conn), nil
}

func (l framedListener) Address() Address { return AddressOf(l.Addr()) }
