// Package plain converts between the language's values and plain data: the trees of
// text, numbers, arrays and tables that a lab file, a JSON line or an operator gives.
package plain

import "fmt"

// Problem is a fault in plain data.
type Problem struct {
	Offset  int
	Message string
}

// Problemf returns a problem at an offset.
func Problemf(offset int, format string, args ...any) *Problem {
	return &Problem{offset, fmt.Sprintf(format, args...)}
}
