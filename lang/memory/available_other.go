//go:build !linux

package memory

// available assumes a modest machine.
func available() uint64 { return 8 << 30 }
