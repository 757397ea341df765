//go:build !linux

package transport

import (
	"context"
	"fmt"
)

var errNotLinux = fmt.Errorf("%w; run on Linux, or use a TCP link such as m3ua+tcp://", ErrNoSCTP)

func dialSCTP(context.Context, Endpoint) (Conn, error) { return nil, errNotLinux }

func listenSCTP(context.Context, Endpoint) (Listener, error) { return nil, errNotLinux }
