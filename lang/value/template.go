package value

import (
	"fmt"
	"unsafe"
)

// hasOperands reports whether v is a mechanism whose operands are in Elems.
func (v Value) hasOperands() bool { return v.Kind() >= KindOneOf && v.Kind() <= KindIfPresent }

// Mechanism returns the matching mechanism of a kind from KindOneOf to KindPermutation, or KindIfPresent.
func Mechanism(kind Kind, operands ...Value) Value {
	o := newObject(nil, len(operands))
	for i, operand := range operands {
		o.elems[i] = operand.Share()
		if operand.hasOperands() {
			operand.Freeze() // a template of any type can nest mechanisms without bound
		}
	}
	return o.as(kind)
}

const (
	lowExclusive = 1 << iota
	highExclusive
)

// Range returns (low .. high). An unbound limit of an integer range is infinite.
func Range(low, high Value, excludeLow, excludeHigh bool) Value {
	v := Mechanism(KindRange, low, high)
	if excludeLow {
		v.word |= lowExclusive << 8
	}
	if excludeHigh {
		v.word |= highExclusive << 8
	}
	return v
}

// Between returns the template (low .. high) of integers.
func Between(low, high int64) Value { return Range(Int(low), Int(high), false, false) }

// Unlimited is the upper bound of a length that has none.
const Unlimited = int(^uint(0) >> 1)

// Length returns inner with a length restriction.
func Length(inner Value, low, high int) Value {
	return Mechanism(KindLength, inner, Int(int64(low)), Int(int64(high)))
}

// Inner returns the template to which a length restriction or ifpresent is attached.
func (v Value) Inner() Value { return v.Elems()[0] }

// Lengths returns the bounds of a length restriction.
func (v Value) Lengths() (low, high int) { return int(v.Elems()[1].Int()), int(v.Elems()[2].Int()) }

// Elements of a binary string that stand for ? and *.
const (
	AnyElement     = 0x100
	AnyElementsRun = 0x101
)

type wildcards struct {
	kind     Kind
	elements []uint16
}

// Wildcards returns a template for binary strings of a kind; elements may be AnyElement or AnyElementsRun.
func Wildcards(kind Kind, elements []uint16) Value {
	return tagged(KindWildcards, unsafe.Pointer(&wildcards{kind, elements}), 0)
}

func (v Value) wildcards() *wildcards { return (*wildcards)(v.p) }

// Matcher is a matching mechanism that is defined elsewhere: a pattern, decmatch or @dynamic.
type Matcher interface {
	fmt.Stringer
	Matches(Value) bool
}

// Custom returns the template of kind KindPattern, KindDecoded or KindDynamic that m defines.
func Custom(kind Kind, m Matcher) Value { return tagged(kind, unsafe.Pointer(&m), 0) }

// Matcher returns what was passed to Custom.
func (v Value) Matcher() Matcher { return *(*Matcher)(v.p) }
