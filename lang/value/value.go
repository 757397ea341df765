// Package value holds the language's values and templates, and what can be done
// with them: operators, matching, field-by-field differences and printing.
//
// A template is a Value in which matching mechanisms may stand, so one
// representation serves the checker's constant folding, the executor and the
// codecs. Scalars and strings never allocate a header. Structured values are
// copied on write: whoever stores a second reference calls Share, and a writer
// clones what is shared.
//
// An operation that the language forbids panics with a *Fault; see Try.
package value

import (
	"fmt"
	"math"
	"math/big"
	"time"
	"unsafe"

	"tandem/lang/types"
)

// Kind says what a Value holds.
type Kind uint8

// The kinds of value, then the matching mechanisms.
const (
	KindUnbound Kind = iota
	KindOmit
	KindNull
	KindInt
	KindFloat
	KindBool
	KindVerdict
	KindEnum
	KindBig // an integer that does not fit in 64 bits
	KindBits
	KindHex
	KindOctets
	KindChars // text that is all ASCII
	KindWide  // any other text
	KindEntity
	KindPointer
	KindRecord
	KindUnion
	KindList
	KindMap

	KindUnnamed // a field that an open template does not name
	KindAny
	KindAnyOrNone
	KindOneOf
	KindComplement
	KindConjunct
	KindImplies
	KindSuperset
	KindSubset
	KindPermutation
	KindRange
	KindLength
	KindIfPresent
	KindPattern
	KindWildcards // a binary string with ? or * inside
	KindDecoded
	KindDynamic
)

// Value is a value or a template. The zero Value is unbound.
type Value struct {
	p    unsafe.Pointer // what it points to follows from kind
	n    int64
	kind Kind
}

// The values that carry no data.
var (
	Omit      = Value{kind: KindOmit}
	Null      = Value{kind: KindNull}
	Unnamed   = Value{kind: KindUnnamed}
	Any       = Value{kind: KindAny}
	AnyOrNone = Value{kind: KindAnyOrNone}
)

// Kind returns what v holds.
func (v Value) Kind() Kind { return v.kind }

// IsBound reports whether v is at least partly initialised.
func (v Value) IsBound() bool { return v.kind != KindUnbound }

// IsPresent reports whether v is neither omitted nor unbound.
func (v Value) IsPresent() bool { return v.kind > KindOmit }

// IsMechanism reports whether v itself, leaving its fields aside, is a matching mechanism.
func (v Value) IsMechanism() bool { return v.kind >= KindUnnamed }

// Int returns an integer.
func Int(n int64) Value { return Value{kind: KindInt, n: n} }

// BigInt returns an integer of any size, and keeps n.
func BigInt(n *big.Int) Value {
	if n.IsInt64() {
		return Int(n.Int64())
	}
	if n.BitLen() > maxIntegerBits {
		Failf("an integer of more than %d bits is over the limit", maxIntegerBits)
	}
	return Value{kind: KindBig, p: unsafe.Pointer(n)}
}

// Int returns a small integer, or the number of an enumerated value.
func (v Value) Int() int64 { return v.n }

// Big returns an integer of any size, which the caller must not change.
func (v Value) Big() *big.Int {
	if v.kind == KindBig {
		return (*big.Int)(v.p)
	}
	return big.NewInt(v.n)
}

// Float returns a float.
func Float(f float64) Value { return Value{kind: KindFloat, n: int64(math.Float64bits(f))} }

// Float returns the float that v holds.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.n)) }

// Forever is the longest duration. Sums of two cannot overflow.
const Forever = time.Duration(1 << 61)

// Duration converts a float of seconds, and faults if it is not a valid duration.
func (v Value) Duration() time.Duration {
	seconds := v.Float()
	if seconds < 0 || math.IsNaN(seconds) || math.IsInf(seconds, 0) {
		Failf("a duration must be a finite number that is not negative, not %s", v)
	}
	return time.Duration(min(math.Round(seconds*1e9), float64(Forever)))
}

// Bool returns a boolean.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, n: 1}
	}
	return Value{kind: KindBool}
}

// Bool returns the boolean that v holds.
func (v Value) Bool() bool { return v.n != 0 }

// Enum returns the value of enumeration t with that number.
func Enum(t *types.Type, n int64) Value { return Value{kind: KindEnum, n: n, p: unsafe.Pointer(t)} }

// Type returns the type of an enumerated or structured value, and nil for any other.
func (v Value) Type() *types.Type {
	switch {
	case v.kind == KindEnum:
		return (*types.Type)(v.p)
	case v.isStructured():
		return v.object().typ
	}
	return nil
}

// Entity is the identity of a component, port, timer or default. The runtime embeds it.
type Entity struct {
	Name string
	Type *types.Type // of a component or port; it may be nil
	Of   any
}

// Value returns a reference to the entity.
func (e *Entity) Value() Value { return Value{kind: KindEntity, p: unsafe.Pointer(e)} }

// Entity returns what a KindEntity value refers to.
func (v Value) Entity() *Entity { return (*Entity)(v.p) }

// Pointer returns a reference to a variable, as passed to an inout parameter.
func Pointer(to *Value) Value { return Value{kind: KindPointer, p: unsafe.Pointer(to)} }

// Pointer returns the variable that a KindPointer value refers to.
func (v Value) Pointer() *Value { return (*Value)(v.p) }

// Limits on the size of one value, far above real use, so that runaway growth is an error and not a crash.
const (
	MaxStringLength = 64 << 20
	MaxListLength   = 32 << 20
	maxIntegerBits  = 1 << 20
)

// Fault is an operation that the language forbids.
type Fault struct{ Message string }

func (f *Fault) Error() string { return f.Message }

// Failf panics with a Fault.
func Failf(format string, args ...any) {
	panic(&Fault{Message: fmt.Sprintf(format, args...)})
}

// Try runs f and returns the Fault that it raised, if any.
func Try(f func()) (err error) {
	defer func() {
		if r := recover(); r != nil {
			fault, ok := r.(*Fault)
			if !ok {
				panic(r)
			}
			err = fault
		}
	}()
	f()
	return nil
}
