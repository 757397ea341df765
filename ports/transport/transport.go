// Package transport carries whole messages of a SIGTRAN adaptation layer over kernel SCTP or over TCP.
package transport

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// Network is a transport protocol.
type Network string

// The networks.
const (
	TCP  Network = "tcp"
	SCTP Network = "sctp"
)

// MaxMessage is the size of the largest message, in octets, that is sent or received.
const MaxMessage = 128 << 10

// WriteTimeout is how long a write waits for a peer that has stopped reading.
const WriteTimeout = 5 * time.Second

// defaultStreams gives each of the 16 link selection codes a stream of its own, beside stream 0.
const defaultStreams = 17

var (
	// ErrNoSCTP is wrapped by the error of Dial and Listen where the system has no SCTP.
	ErrNoSCTP = errors.New("this system has no SCTP")
	// ErrClosedByPeer is the error of a Read after an orderly shutdown.
	ErrClosedByPeer = errors.New("the peer closed the connection")
)

// Endpoint says where and how to connect or listen.
type Endpoint struct {
	Network Network
	// Listen chooses between accepting on Local and connecting to Remote.
	Listen bool
	// Local and Remote may be partly or wholly open on the side that starts the connection.
	Local, Remote Address
	// Streams is how many outbound SCTP streams to ask for; zero asks for 17.
	Streams int
}

func (e Endpoint) String() string {
	if e.Listen {
		return fmt.Sprintf("%s://%s", e.Network, e.Local)
	}
	return fmt.Sprintf("%s://%s", e.Network, e.Remote)
}

// Notice is a change in the state of an SCTP association.
type Notice uint8

// The notices.
const (
	NoNotice Notice = iota
	Up
	Down
	Restarted
)

// Packet is one message, or else a notice. TCP has no notices, streams or payload protocol identifiers.
type Packet struct {
	Data   []byte
	Stream uint16
	PPID   uint32
	Notice Notice
}

// Conn is a connection or an association. One goroutine may read while others write or close.
type Conn interface {
	// Read waits for the next packet, whose data the caller then owns.
	Read() (Packet, error)
	// Write sends a message within WriteTimeout. After an error the connection is of no further use.
	Write(Packet) error
	// Streams returns how many outbound streams there are.
	Streams() int
	// Peer returns the addresses of the other end.
	Peer() Address
	// Close ends a Read or Write in progress, and frees the local port for use at once.
	Close() error
	// Abort is Close without an orderly shutdown: an ABORT chunk, or on TCP a reset.
	Abort() error
}

// Listener accepts connections. Close ends an Accept in progress.
type Listener interface {
	Accept() (Conn, error)
	Address() Address
	Close() error
}

// Dial connects from e.Local to e.Remote.
func Dial(ctx context.Context, e Endpoint) (Conn, error) {
	if e.Network == SCTP {
		return dialSCTP(ctx, e)
	}
	conn, err := DialTCP(ctx, e)
	if err != nil {
		return nil, err
	}
	return newFramed(conn), nil
}

// Listen listens on e.Local.
func Listen(ctx context.Context, e Endpoint) (Listener, error) {
	if e.Network == SCTP {
		return listenSCTP(ctx, e)
	}
	listener, err := ListenTCP(ctx, e)
	if err != nil {
		return nil, err
	}
	return framedListener{listener}, nil
}

func tooLarge(size int64) error {
	return fmt.Errorf("a message of %d octets is over the limit of %d", size, MaxMessage)
}
