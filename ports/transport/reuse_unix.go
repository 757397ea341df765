//go:build unix

package transport

import (
	"cmp"
	"syscall"
)

func reuseAddress(_, _ string, raw syscall.RawConn) error {
	var err error
	closed := raw.Control(func(fd uintptr) {
		err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
	})
	return cmp.Or(closed, err)
}
