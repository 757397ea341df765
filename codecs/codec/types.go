package codec

import (
	"tandem/lang/types"
	"tandem/lang/value"
)

// Unsigned returns the integer type of a field of that many bits.
func Unsigned(bits int) *types.Type {
	t := types.Basic(types.Integer).Derive()
	t.Allowed = value.Between(0, 1<<bits-1).Freeze()
	return t
}

// Code is a name in an enumeration.
type Code struct {
	Number int64
	Name   string
}

// Enumeration returns the type of a coded field of that many bits, in which the numbers without a name are spare.
func Enumeration(name, doc string, bits int, codes ...Code) *types.Type {
	t := &types.Type{Kind: types.Enumerated, Name: name, Doc: doc, Spare: true, Items: make([]types.Item, len(codes))}
	t.Allowed = value.Between(0, 1<<bits-1).Freeze()
	for i, code := range codes {
		t.Items[i] = types.Item{Name: code.Name, Number: code.Number}
	}
	return t
}

// From numbers names consecutively. An empty name leaves its number spare.
func From(first int64, names ...string) []Code {
	codes := make([]Code, 0, len(names))
	for i, name := range names {
		if name != "" {
			codes = append(codes, Code{first + int64(i), name})
		}
	}
	return codes
}

// Record returns a record type.
func Record(name, doc string, fields ...*types.Field) *types.Type {
	return &types.Type{Kind: types.Record, Name: name, Doc: doc, Fields: fields}
}

// ListOf returns an unnamed record of type.
func ListOf(elem *types.Type) *types.Type { return &types.Type{Kind: types.RecordOf, Elem: elem} }

// Field returns a field that is always present.
func Field(name string, t *types.Type, doc string) *types.Field {
	return &types.Field{Name: name, Doc: doc, Type: t}
}

// OptionalField returns a field that is omitted unless a template names it.
func OptionalField(name string, t *types.Type, doc string) *types.Field {
	return &types.Field{Name: name, Doc: doc, Type: t, Optional: true}
}

// Blank returns a record with every field omitted.
func Blank(t *types.Type) value.Value {
	v := value.NewRecord(t)
	fields := v.Elems()
	for i := range fields {
		fields[i] = value.Omit
	}
	return v
}

// scalar returns n as a value of an integer, boolean or enumerated type.
func scalar(t *types.Type, n uint64) value.Value {
	switch t.Kind {
	case types.Boolean:
		return value.Bool(n != 0)
	case types.Enumerated:
		return value.Enum(t, int64(n))
	}
	return value.Int(int64(n))
}

// FieldOf returns field i of an optional record, which is omitted if the record is.
func FieldOf(record value.Value, i int) value.Value {
	if !record.IsPresent() {
		return value.Omit
	}
	return record.Elems()[i]
}

// elemsOf returns the elements of an optional list.
func elemsOf(list value.Value) []value.Value {
	if !list.IsPresent() {
		return nil
	}
	return list.Elems()
}

// Note sets field i of the optional record at wire, which it makes when first needed.
func Note(wire *value.Value, t *types.Type, i int, v value.Value) {
	if !wire.IsPresent() {
		*wire = Blank(t)
	}
	wire.Elems()[i] = v
}

// Or returns the number in an optional field, or usual if it is omitted.
func Or(v value.Value, usual int) value.Value {
	if v.IsPresent() {
		return v
	}
	return value.Int(int64(usual))
}
