package value

import (
	"slices"
	"unsafe"

	"tandem/lang/types"
)

// object is the body of a structured value, or the operands of a matching mechanism.
type object struct {
	typ    *types.Type
	elems  []Value // a union has one; a map has key, value, key, value
	shared bool
	// depth and parts are set once the object is frozen.
	depth uint16
	parts uint32
}

type inline[A any] struct {
	object
	room A
}

// newObject makes a small object and its elements in one allocation.
func newObject(t *types.Type, n int) (o *object) {
	switch {
	case n <= 2:
		b := new(inline[[2]Value])
		o, b.elems = &b.object, b.room[:n]
	case n <= 3:
		b := new(inline[[3]Value])
		o, b.elems = &b.object, b.room[:n]
	case n <= 4:
		b := new(inline[[4]Value])
		o, b.elems = &b.object, b.room[:n]
	case n <= 6:
		b := new(inline[[6]Value])
		o, b.elems = &b.object, b.room[:n]
	case n <= 9:
		b := new(inline[[9]Value])
		o, b.elems = &b.object, b.room[:n]
	default:
		o = &object{elems: make([]Value, n)}
	}
	o.typ = t
	return o
}

func (o *object) as(kind Kind) Value { return tagged(kind, unsafe.Pointer(o), 0) }

func (v Value) object() *object { return (*object)(v.p) }

func (v Value) isStructured() bool { return v.Kind()-KindRecord <= KindMap-KindRecord }

// NewRecord returns a record or set with unbound fields, for the caller to fill through Elems.
func NewRecord(t *types.Type) Value { return newObject(t, len(t.Fields)).as(KindRecord) }

// Record returns a record or set whose first fields are those given; the rest are unbound.
func Record(t *types.Type, fields ...Value) Value {
	v := NewRecord(t)
	copy(v.Elems(), fields)
	return v
}

// Open returns the open template of record type t that names no field.
func Open(t *types.Type) Value {
	v := NewRecord(t)
	for i := range v.Elems() {
		v.Elems()[i] = Unnamed
	}
	return v
}

// List returns a record of, set of or array, and keeps elems.
func List(t *types.Type, elems []Value) Value { return (&object{typ: t, elems: elems}).as(KindList) }

// Union returns the union value that chooses the field at that index.
func Union(t *types.Type, alternative int, chosen Value) Value {
	v := tagged(KindUnion, unsafe.Pointer(newObject(t, 1)), int64(alternative))
	v.Elems()[0] = chosen
	return v
}

// Chosen returns the index and the value of a union's alternative.
func (v Value) Chosen() (int, Value) { return int(v.number()), v.Elems()[0] }

// Elems returns the fields of a record or the elements of a list.
// Only the maker of a value, or the holder of an owned one, may change them.
func (v Value) Elems() []Value { return v.object().elems }

// Field returns the named field of a record. It is unbound if there is no such field.
func (v Value) Field(name string) Value {
	if v.Kind() == KindRecord {
		if i := v.Type().FieldIndex(name); i >= 0 {
			return v.Elems()[i]
		}
	}
	return Value{}
}

// With returns a copy of a record in which the named field, which must exist, is replaced.
func (v Value) With(name string, field Value) Value {
	v = v.clone()
	v.Elems()[v.Type().FieldIndex(name)] = field
	return v
}

// Share notes that a second reference to v is about to be stored, and returns v.
func (v Value) Share() Value {
	// The test keeps frozen values free of writes, so that goroutines can share them.
	if v.isStructured() && !v.object().shared {
		v.object().shared = true
	}
	return v
}

// Own makes the structured value at v safe to change, and returns its elements.
func (v *Value) Own() []Value {
	if v.object().shared {
		*v = v.clone()
	}
	return v.object().elems
}

func (v Value) clone() Value {
	o := newObject(v.Type(), v.Len())
	for i, elem := range v.Elems() {
		o.elems[i] = elem.Share()
	}
	v.p = unsafe.Pointer(o)
	return v
}

// SharedCopy joins parts in a new slice, and shares each value.
func SharedCopy(parts ...[]Value) []Value {
	elems := slices.Concat(parts...)
	for _, elem := range elems {
		elem.Share()
	}
	return elems
}
