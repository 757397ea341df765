//go:build !unix

package transport

import "syscall"

// reuseAddress does nothing: on Windows the option would let a socket take over a port that is in use.
func reuseAddress(_, _ string, _ syscall.RawConn) error { return nil }
