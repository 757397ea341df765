// Package mtp2 carries a user part over signal units (Q.703) on a Unix packet socket, one unit a packet,
// as a DAHDI channel presents them to a stack such as libss7.
//
// Level 2 and the little that one link needs of level 3 are state machines with no I/O. A session
// joins them to a connection, and the link makes a new session when it has lost one.
package mtp2

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"sync"
	"syscall"
	"time"

	"tandem/codecs/mtp3"
	"tandem/ports/internal/gate"
	"tandem/ports/mtp"
	"tandem/ports/transport"
	"tandem/runtime/port"
)

// Network is that of a link's socket.
const Network transport.Network = "unixpacket"

// leaveTimeout is how long Close waits for the last messages to be acknowledged.
const leaveTimeout = 300 * time.Millisecond

var errClosed = errors.New("the link was closed")

// Config describes one link.
type Config struct {
	User mtp.User
	// SLC is the signalling link code.
	SLC    uint8
	Path   string
	Listen bool
	// Timeout bounds the time that Attach takes to bring the link up.
	Timeout time.Duration
	// FarEnd makes the link serve whoever comes: Attach waits for no peer, a peer's
	// leaving is no loss, and what is sent while there is none is discarded.
	FarEnd bool
	// Log is told when a far end's peers come and go.
	Log func(text string)
}

func (c *Config) variant() mtp3.Variant { return c.User.Variant }

type link struct {
	config  Config
	gate    gate.Gate
	life    context.Context
	endLife context.CancelFunc
	running sync.WaitGroup

	mu         sync.Mutex
	changed    sync.Cond
	started    bool
	session    *session
	lastRemark string
}

// NewLink returns a link. It opens nothing before the first Attach.
func NewLink(config Config) port.Link {
	l := &link{config: config}
	l.changed.L = &l.mu
	l.life, l.endLife = context.WithCancel(context.Background())
	return l
}

func (l *link) named(err error) error { return fmt.Errorf("mtp2+unix://%s: %w", l.config.Path, err) }

// unlock releases the lock after a change of state.
func (l *link) unlock() {
	l.changed.Broadcast()
	l.mu.Unlock()
}

// await releases the lock until done, and reports whether that came before the end of ctx.
func (l *link) await(ctx context.Context, done func() bool) bool {
	defer context.AfterFunc(ctx, func() {
		l.mu.Lock()
		l.unlock()
	})()
	for !done() && ctx.Err() == nil {
		l.changed.Wait()
	}
	return done()
}

func (l *link) Attach(ctx context.Context, sink port.Sink, settle time.Duration) error {
	err := l.start(ctx)
	switch {
	case err != nil:
	case l.config.FarEnd:
		err = l.gate.Open(sink)
	default:
		err = l.gate.Attach(ctx, sink, settle, l.config.Timeout, l.ready)
	}
	if err != nil {
		return l.named(err)
	}
	return nil
}

// start begins what goes on whether or not a test is attached: listening, or a far end's dialling.
func (l *link) start(ctx context.Context) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case l.life.Err() != nil:
		return errClosed
	case l.started:
	case l.config.Listen:
		listener, err := listen(ctx, l.config.Path)
		if err != nil {
			return err
		}
		l.running.Go(func() { l.accept(listener) })
		l.running.Go(func() {
			<-l.life.Done()
			listener.Close()
		})
	case l.config.FarEnd:
		l.running.Go(l.redial)
	}
	l.started = true
	return nil
}

func dial(ctx context.Context, path string) (net.Conn, error) {
	return new(net.Dialer).DialContext(ctx, string(Network), path)
}

// listen takes the place of a socket that a killed process has left behind, but of nothing else.
func listen(ctx context.Context, path string) (net.Listener, error) {
	if info, err := os.Lstat(path); err == nil && info.Mode().Type() == fs.ModeSocket {
		// A socket of another type is turned away by a live listener without disturbing it.
		if conn, err := new(net.Dialer).DialContext(ctx, "unixgram", path); err == nil {
			conn.Close()
		} else if errors.Is(err, syscall.ECONNREFUSED) {
			_ = os.Remove(path) // Listen says so if it is still there
		}
	}
	return new(net.ListenConfig).Listen(ctx, string(Network), path)
}

func (l *link) accept(listener net.Listener) {
	for l.life.Err() == nil {
		conn, err := listener.Accept()
		if err != nil {
			_ = gate.Pause(l.life, gate.RetryPause)
			continue
		}
		l.mu.Lock()
		l.adopt(conn)
		l.unlock()
	}
}

func (l *link) redial() {
	for ; l.life.Err() == nil; _ = gate.Pause(l.life, gate.RetryPause) {
		l.mu.Lock()
		if err := l.connect(l.life); err != nil {
			l.remark(err.Error())
		}
		l.await(l.life, func() bool { return !l.connected() })
		l.unlock()
	}
}

func (l *link) connected() bool { return l.session != nil && l.session.cause == nil }

// connect dials with the lock held, since a local socket answers at once.
func (l *link) connect(ctx context.Context) error {
	conn, err := dial(ctx, l.config.Path)
	if err == nil {
		l.adopt(conn)
	}
	return err
}

// ready brings the link up. A link test then shows that all that the peer sent earlier has arrived.
func (l *link) ready(ctx context.Context) error {
	l.mu.Lock()
	defer l.unlock()
	if !l.config.Listen && !l.connected() {
		if err := l.connect(ctx); err != nil {
			return err
		}
	}
	switch l.await(ctx, func() bool { return l.connected() || l.life.Err() != nil }); {
	case l.life.Err() != nil:
		return gate.Permanent{Err: errClosed}
	case l.session == nil:
		return errors.New("no peer has connected")
	}
	s := l.session
	if s.up {
		s.level3.test()
	}
	if !l.await(ctx, func() bool { return s.cause != nil || s.up && s.level3.passed == s.level3.tests }) {
		s.end(s.awaited())
	}
	return s.cause
}

// lose tells the test that silence no longer means anything.
func (l *link) lose(cause error, wasUp bool) {
	if l.remark(cause.Error()); wasUp && !l.config.FarEnd {
		l.gate.Lose(l.named(cause))
	}
}

func (l *link) remark(text string) {
	if l.config.FarEnd && l.life.Err() == nil && text != l.lastRemark {
		l.config.Log(text)
	}
	l.lastRemark = text
}

func (l *link) Send(m port.Message) (port.Message, error) {
	m, transfer, err := l.config.User.Pack(m)
	if err != nil {
		return m, err
	}
	l.mu.Lock()
	defer l.unlock()
	switch s := l.session; {
	case s != nil && s.up:
		return m, s.send(transfer)
	case l.config.FarEnd:
		return m, nil
	case s != nil:
		return m, fmt.Errorf("%w: %w", port.ErrLinkDown, l.named(s.awaited()))
	}
	return m, l.named(port.ErrLinkDown)
}

func (l *link) Detach() { l.gate.Shut() }

func (l *link) Close() error {
	l.gate.Shut()
	l.endLife()
	ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
	defer cancel()
	l.mu.Lock()
	if s := l.session; s != nil {
		l.await(ctx, func() bool { return s.cause != nil || len(s.level2.queue) == 0 })
		s.end(errClosed)
	}
	l.unlock()
	l.running.Wait()
	return nil
}
