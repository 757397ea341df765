package upper

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"tandem/ports/transport"
)

// A pipe counts as empty after emptyReads reads in a row that find nothing within emptyWait.
// One is not enough: on a busy machine its time may run out before it has looked.
const (
	emptyReads = 2
	emptyWait  = time.Millisecond
)

type deadlineReader interface {
	io.Reader
	SetReadDeadline(time.Time) error
}

// pipe is one connection to an adapter, or one run of its process.
type pipe struct {
	in  deadlineReader
	out io.Writer
	// shut releases the pipe, and returns the cause that is to be reported for a failure with err.
	shut func(err error) error

	startOnce, endOnce sync.Once
	drained, ended     chan struct{}
	cause              error
}

func newPipe(in deadlineReader, out io.Writer, shut func(error) error) *pipe {
	return &pipe{in: in, out: out, shut: shut, drained: make(chan struct{}, 1), ended: make(chan struct{})}
}

// end closes the pipe, and returns the first cause.
func (p *pipe) end(err error) error {
	p.endOnce.Do(func() {
		p.cause = p.shut(err)
		close(p.ended)
	})
	return p.cause
}

// copyTo reads until the pipe fails, and serves drain on the way.
func (p *pipe) copyTo(lines *lineWriter) error {
	defer lines.finish()
	buffer := make([]byte, 16<<10)
	for timeouts := 0; ; {
		n, err := p.in.Read(buffer)
		_, _ = lines.Write(buffer[:n])
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded):
			timeouts++
		case err != nil:
			return err
		default:
			timeouts = min(timeouts, 1)
		}
		// The first timeout is the one with which drain interrupts.
		if timeouts > emptyReads {
			timeouts = 0
			_ = p.in.SetReadDeadline(time.Time{})
			select {
			case p.drained <- struct{}{}:
			default:
			}
		} else if timeouts > 0 {
			_ = p.in.SetReadDeadline(time.Now().Add(emptyWait))
		}
	}
}

// drain waits until copyTo has read all that the system holds for it.
func (p *pipe) drain(ctx context.Context) error {
	select {
	case <-p.drained:
	default:
	}
	if errors.Is(p.in.SetReadDeadline(time.Now()), os.ErrNoDeadline) {
		return nil // a process on Windows
	}
	select {
	case <-p.drained:
		return nil
	case <-p.ended:
		return p.cause
	case <-ctx.Done():
		return fmt.Errorf("the upper tester does not stop sending: %w", ctx.Err())
	}
}

// write sends a line, or else ends the pipe.
func (p *pipe) write(line []byte) error {
	// Not a deadline, because not every system has one for the input of a process.
	stuck := time.AfterFunc(transport.WriteTimeout, func() {
		_ = p.end(fmt.Errorf("the upper tester has not read its input for %v", transport.WriteTimeout))
	})
	defer stuck.Stop()
	if _, err := fmt.Fprintf(p.out, "%s\n", line); err != nil {
		return p.end(err)
	}
	return nil
}
