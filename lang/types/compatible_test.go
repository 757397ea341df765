package types

import "testing"

func TestCompatible(t *testing.T) {
	integer, float := Basic(Integer), Basic(Float)
	structure := func(kind Kind, name string, of *Type, optional bool) *Type {
		return &Type{Kind: kind, Fields: []*Field{{Name: name, Type: of, Optional: optional}}}
	}
	chain := func() *Type {
		link := structure(Record, "next", nil, true)
		link.Fields[0].Type = link
		return link
	}
	list := func(kind Kind, size int) *Type { return &Type{Kind: kind, Elem: integer, Size: size} }
	enum := &Type{Kind: Enumerated}
	bare, equipped := &Type{Kind: Component}, &Type{Kind: Component, Members: []*Member{{Name: "n", Type: integer}}}
	for name, test := range map[string]struct {
		from, to *Type
		want     bool
	}{
		"subtype":                {integer, integer.Derive(), true},
		"integer as float":       {integer, float, false},
		"texts":                  {Basic(Universal), Basic(Charstring), true},
		"binary strings":         {Basic(Hexstring), Basic(Octetstring), false},
		"after an error":         {Basic(Invalid), float, true},
		"renamed enumeration":    {enum.Derive(), enum, true},
		"two enumerations":       {enum, &Type{Kind: Enumerated}, false},
		"other field names":      {structure(Record, "a", integer, false), structure(Record, "b", integer, false), true},
		"other field types":      {structure(Record, "a", integer, false), structure(Record, "a", float, false), false},
		"other optionality":      {structure(Record, "a", integer, true), structure(Record, "a", integer, false), false},
		"record as set":          {structure(Record, "a", integer, false), structure(Set, "a", integer, false), false},
		"recursive records":      {chain(), chain(), true},
		"shared alternative":     {structure(Union, "a", integer, false), structure(Union, "a", integer, false), true},
		"no shared alternative":  {structure(Union, "a", integer, false), structure(Union, "b", integer, false), false},
		"array as record of":     {list(Array, 2), list(RecordOf, 0), true},
		"arrays of two sizes":    {list(Array, 2), list(Array, 3), false},
		"set of as record of":    {list(SetOf, 0), list(RecordOf, 0), false},
		"component with more":    {equipped, bare, true},
		"component with too few": {bare, equipped, false},
	} {
		if Compatible(test.from, test.to) != test.want {
			t.Errorf("%s: want %t", name, test.want)
		}
	}
	if Same(integer, integer.Derive()) || !Same(list(Array, 2), list(Array, 2)) {
		t.Error("strong typing must tell subtypes apart, but not arrays written in place")
	}
}
