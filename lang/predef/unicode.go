package predef

import (
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"tandem/lang/value"
)

// scheme is a way to write characters as octets.
type scheme struct {
	name   string
	unit   int // octets in a code unit
	little bool
	mark   string // the byte order mark that announces the scheme
}

const utf8Name = "UTF-8"

// schemes has UTF-32LE before UTF-16LE, because the mark of the one begins with that of the other.
var schemes = []scheme{
	{utf8Name, 1, false, "\xEF\xBB\xBF"},
	{"UTF-32", 4, false, ""},
	{"UTF-32BE", 4, false, "\x00\x00\xFE\xFF"},
	{"UTF-32LE", 4, true, "\xFF\xFE\x00\x00"},
	{"UTF-16", 2, false, ""},
	{"UTF-16BE", 2, false, "\xFE\xFF"},
	{"UTF-16LE", 2, true, "\xFF\xFE"},
}

func findScheme(fits func(scheme) bool) (scheme, bool) {
	if i := slices.IndexFunc(schemes, fits); i >= 0 {
		return schemes[i], true
	}
	return scheme{}, false
}

func schemeNamed(name string) scheme {
	s, ok := findScheme(func(s scheme) bool { return s.name == name })
	if !ok {
		value.Failf("%s is not a string encoding; there are UTF-8, UTF-16 and UTF-32, the last two also with LE or BE", value.Text(name))
	}
	return s
}

func (s scheme) announcedBy(data string) bool { return s.mark != "" && strings.HasPrefix(data, s.mark) }

// strayOctet plus an octet is the character that stands for it where it is not part of valid UTF-8.
// These are lone surrogates, which no valid text holds.
const strayOctet = 0xDC00

// read returns the characters in data, a whole number of code units. What is not valid
// is kept as characters outside Unicode's repertoire, so write gives the same octets back.
func (s scheme) read(data string) []rune {
	runes := make([]rune, 0, len(data)/s.unit)
	for len(data) > 0 {
		r, size := s.first(data)
		runes, data = append(runes, r), data[size:]
	}
	return runes
}

func (s scheme) first(data string) (r rune, size int) {
	if s.unit == 1 {
		if r, size = utf8.DecodeRuneInString(data); r == utf8.RuneError && size == 1 {
			r = strayOctet + rune(data[0])
		}
		return r, size
	}
	r = s.codeUnit(data)
	if r < 0 {
		value.Failf("%08X is not a character in %s", uint32(r), s.name)
	}
	if s.unit == 2 && len(data) >= 4 {
		if pair := utf16.DecodeRune(r, s.codeUnit(data[2:])); pair != utf8.RuneError {
			return pair, 4
		}
	}
	return r, s.unit
}

func (s scheme) shift(octet int) int {
	if s.little {
		return 8 * octet
	}
	return 8 * (s.unit - 1 - octet)
}

func (s scheme) codeUnit(data string) (r rune) {
	for i := range s.unit {
		r |= rune(data[i]) << s.shift(i)
	}
	return r
}

func (s scheme) appendUnit(data []byte, r rune) []byte {
	for i := range s.unit {
		data = append(data, byte(r>>s.shift(i)))
	}
	return data
}

// write is the reverse of read.
func (s scheme) write(runes []rune) []byte {
	data := make([]byte, 0, checkLength(len(runes)*s.unit))
	for _, r := range runes {
		switch {
		case s.unit == 4, s.unit == 2 && r <= 0xFFFF, s.unit == 1 && r >= strayOctet+0x80 && r <= strayOctet+0xFF:
			data = s.appendUnit(data, r)
		case !utf8.ValidRune(r):
			s.refuse(r)
		case s.unit == 1:
			data = utf8.AppendRune(data, r)
		default:
			high, low := utf16.EncodeRune(r)
			data = s.appendUnit(s.appendUnit(data, high), low)
		}
	}
	checkLength(len(data))
	return data
}

func (s scheme) refuse(r rune) { value.Failf("U+%04X is not a character that %s can hold", r, s.name) }

func outsideUnicode(r rune) bool { return !utf8.ValidRune(r) }

// encode is write for text that must be valid.
func (s scheme) encode(text value.Value) []byte {
	runes := text.Runes()
	if i := slices.IndexFunc(runes, outsideUnicode); i >= 0 {
		s.refuse(runes[i])
	}
	return s.write(runes)
}

// decode is read for data that must be valid.
func (s scheme) decode(data string) value.Value {
	if len(data)%s.unit != 0 {
		value.Failf("%d octets are not a whole number of %s code units", len(data), s.name)
	}
	runes := s.read(data)
	if i := slices.IndexFunc(runes, outsideUnicode); i >= 0 {
		value.Failf("the octets are not valid %s at offset %d", s.name, len(s.write(runes[:i])))
	}
	return value.Runes(runes)
}

func textToEncoded(_ *Call, args []value.Value) value.Value {
	return value.StrOwning(value.KindOctets, schemeNamed(args[1].Text()).encode(args[0]))
}

func octetsToText(_ *Call, args []value.Value) value.Value {
	data, named := args[0].Str(), schemeNamed(args[1].Text())
	// Where the name leaves the byte order open, a mark settles it.
	if s, ok := findScheme(func(s scheme) bool { return named.mark == "" && s.unit == named.unit && s.announcedBy(data) }); ok {
		return s.decode(data[len(s.mark):])
	}
	return named.decode(data)
}

func announced(data string) (scheme, bool) {
	return findScheme(func(s scheme) bool { return s.announcedBy(data) })
}

func stringEncoding(_ *Call, args []value.Value) value.Value {
	data := args[0].Str()
	if s, ok := announced(data); ok {
		return value.Text(s.name)
	}
	// Zero octets are valid UTF-8, but far more likely the sign of a wider scheme.
	if data != "" && utf8.ValidString(data) && !strings.Contains(data, "\x00") {
		return value.Text(utf8Name)
	}
	return value.Text("<unknown>")
}

func removeMark(_ *Call, args []value.Value) value.Value {
	s, _ := announced(args[0].Str())
	return args[0].Slice(len(s.mark), args[0].Len())
}
