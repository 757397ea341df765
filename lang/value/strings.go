package value

import (
	"slices"
	"unicode/utf8"
	"unsafe"

	"tandem/lang/types"
)

// Str returns a string of the given kind that holds one element in each byte of elements.
func Str(kind Kind, elements string) Value {
	return tagged(kind, unsafe.Pointer(unsafe.StringData(elements)), int64(len(elements)))
}

// StrOwning is Str without a copy; the caller gives elements up.
func StrOwning(kind Kind, elements []byte) Value {
	return tagged(kind, unsafe.Pointer(unsafe.SliceData(elements)), int64(len(elements)))
}

// Octets returns an octetstring with a copy of b.
func Octets(b []byte) Value { return Str(KindOctets, string(b)) }

// Str returns the elements of a bitstring, hexstring, octetstring or ASCII text, one in each byte.
func (v Value) Str() string { return unsafe.String((*byte)(v.p), v.number()) }

// Text returns the character string for UTF-8 text.
func Text(s string) Value {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return Runes([]rune(s))
		}
	}
	return Str(KindChars, s)
}

// Runes returns a character string, and keeps runes.
func Runes(runes []rune) Value {
	if slices.ContainsFunc(runes, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return tagged(KindWide, unsafe.Pointer(unsafe.SliceData(runes)), int64(len(runes)))
	}
	return Str(KindChars, string(runes))
}

// Text returns a character string as UTF-8.
func (v Value) Text() string {
	if v.Kind() == KindWide {
		return string(v.Runes())
	}
	return v.Str()
}

// Runes returns the characters of a character string, which the caller must not change.
func (v Value) Runes() []rune {
	if v.Kind() == KindWide {
		return unsafe.Slice((*rune)(v.p), v.number())
	}
	return []rune(v.Str())
}

// IsString reports whether v is a string of any sort.
func (v Value) IsString() bool { return v.Kind() >= KindBits && v.Kind() <= KindWide }

// IsText reports whether v is a character string.
func (v Value) IsText() bool { return v.Kind() == KindChars || v.Kind() == KindWide }

// StringKind returns the kind of value that holds strings of type kind.
func StringKind(kind types.Kind) Kind {
	if kind.IsText() {
		return KindChars
	}
	return KindBits + Kind(kind-types.Bitstring)
}

// Len returns the length of a string, or the number of elements of a structured value.
func (v Value) Len() int {
	if v.isStructured() {
		return len(v.Elems())
	}
	return int(v.number())
}

// Slice returns elements from up to, but without, to of a string or list.
func (v Value) Slice(from, to int) Value {
	switch v.Kind() {
	case KindWide:
		return Runes(v.Runes()[from:to])
	case KindList:
		return List(v.Type(), SharedCopy(v.Elems()[from:to]))
	}
	return Str(v.Kind(), v.Str()[from:to])
}

// Concat joins two strings or two lists.
func Concat(a, b Value) Value {
	if a.Kind() == KindList {
		checkLength(a.Len()+b.Len(), MaxListLength)
		return List(a.Type(), SharedCopy(a.Elems(), b.Elems()))
	}
	checkLength(a.Len()+b.Len(), MaxStringLength)
	if a.Kind() == KindWide || b.Kind() == KindWide {
		return Runes(slices.Concat(a.Runes(), b.Runes()))
	}
	return Str(a.Kind(), a.Str()+b.Str())
}
