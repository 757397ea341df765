package isup

import (
	"strings"

	"tandem/codecs/codec"
	"tandem/lang/types"
	"tandem/lang/value"
)

// The words in which the tables of parameters are written.

func pack(fields ...codec.BitField) *codec.Bits { return codec.Pack(codec.LowFirst, fields...) }

func spare(width int) codec.BitField { return codec.Spare("spare", width) }

// count is an integer field that is 0 by default.
func count(name string, width int, doc string) codec.BitField {
	return codec.Uint(name, width, doc).Default(0)
}

// enumeration numbers the words of names from 0. A hyphen leaves its number spare.
func enumeration(name, doc string, width int, names string, more ...[]codec.Code) *types.Type {
	codes := from(0, names)
	for _, run := range more {
		codes = append(codes, run...)
	}
	return codec.Enumeration(name, doc, width, codes...)
}

func from(first int64, names string) []codec.Code {
	words := strings.Fields(names)
	for i, word := range words {
		words[i] = strings.TrimPrefix(word, "-")
	}
	return codec.From(first, words...)
}

// coded is a field of a new enumeration, which is 0 by default.
func coded(name string, width int, typeName, doc, names string, more ...[]codec.Code) codec.BitField {
	return codec.Typed(name, width, enumeration(typeName, doc, width, names, more...), doc).Default(0)
}

// last is the extension bit of an octet that no other is defined to follow.
func last(name string) codec.BitField {
	return codec.Usual(name, 1, 1, "The extension bit; omitted when it is 1, for the last octet.")
}

func optionalOctets(name, doc string) codec.Part {
	octets := codec.Octets()
	return codec.Rest(codec.OptionalField(name, octets.Type, doc), octets)
}

// remainingOctets is a field that is empty by default.
func remainingOctets(name, doc string) codec.Part {
	octets := codec.Octets()
	field := codec.Field(name, octets.Type, doc)
	field.Default = value.Octets(nil).Freeze()
	return codec.Rest(field, octets)
}

func param(code int, name, doc string, format *codec.Format) codec.Param {
	return codec.Param{Code: code, Name: name, Doc: doc, Format: format}
}

func title(name string) string { return strings.ToUpper(name[:1]) + name[1:] }

// indicators is a parameter of a fixed size. Its type has its name, with a capital.
func indicators(code int, name, doc string, fields ...codec.BitField) codec.Param {
	return param(code, name, doc, pack(fields...).Record(title(name), doc))
}

// composed is a parameter of varying size. Its type has its name, with a capital.
func composed(code int, name, doc string, parts ...codec.Part) codec.Param {
	return param(code, name, doc, codec.Compose(title(name), doc, parts...))
}

// extensible is a parameter of seven bits and an extension bit, which later editions may lengthen.
func extensible(code int, name, doc string, fields ...codec.BitField) codec.Param {
	return composed(code, name, doc, pack(append(fields, last("extensionBit"))...).Part(),
		optionalOctets("more", "Octets that Q.763 does not define yet."))
}

// opaque is a parameter whose contents another recommendation, or a nation, defines.
func opaque(code int, name, doc string) codec.Param { return param(code, name, doc, codec.Octets()) }

// whole is a parameter that is one number, high octet first.
func whole(code int, name, doc string, size int) codec.Param {
	return param(code, name, doc, codec.Number(codec.Unsigned(8*size), size, codec.HighFirst))
}

// choice is a parameter that is one coded octet.
func choice(code int, name string, t *types.Type, usual int64) codec.Param {
	p := param(code, name, t.Doc, codec.Number(t, 1, codec.HighFirst))
	p.Default = value.Enum(t, usual)
	return p
}

// like is a parameter with the format of another.
func like(other codec.Param, code int, name, doc string) codec.Param {
	return param(code, name, doc, other.Format)
}
