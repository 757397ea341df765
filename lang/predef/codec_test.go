package predef

import (
	"errors"
	"io"
	"strings"
	"testing"

	"tandem/lang/types"
	"tandem/lang/value"
)

func withVariant(t *types.Type, variant string) *types.Type {
	t = t.Derive()
	t.Variant = variant
	return t
}

func TestPlainEncoding(t *testing.T) {
	choice := &types.Type{Kind: types.Union, Fields: pair.Fields}
	table := &types.Type{Kind: types.Map, Key: boolean, Elem: boolean}
	empty := &types.Type{Kind: types.Record}
	for _, test := range []struct {
		t      *types.Type
		v      value.Value
		octets string
	}{
		{integer, n(-2), "FEFFFFFF"},
		{withVariant(integer, "unsigned 16 bit"), n(0xFF01), "01FF"},
		{withVariant(integer, "unsigned 64 bit"), huge("18446744073709551615"), "FFFFFFFFFFFFFFFF"},
		{withVariant(colour, "8 bit"), value.Enum(colour, 4), "04"},
		{float, f(1), "000000000000F03F"},
		{withVariant(float, "IEEE754 float"), f(-2), "000000C0"},
		{types.Basic(types.Verdict), value.Fail.Value(), "03"},
		{bitstring, lit("101B"), "03000000A0"},
		{hexstring, lit("ABCH"), "03000000ABC0"},
		{octetstring, lit("CAFEO"), "02000000CAFE"},
		{universal, text("aű"), "0300000061C5B1"},
		{pair, value.Record(pair, n(1), value.Omit), "0100000000"},
		{pair, value.Record(pair, n(200), text("a")), "C8000000010100000061"},
		{empty, value.Record(empty), "00"},
		{choice, value.Union(choice, 1, text("")), "0100000000000000"},
		{integers, list(n(7)), "0100000007000000"},
		{table, value.MapOfPairs(table, values{value.Bool(true), value.Bool(false)}), "010000000100"},
	} {
		encoded := lit(test.octets + "O")
		run(t, test.t, []example{{"encvalue_o", values{test.v}, encoded.String()}})
		if got, ok := Decode(nil, test.t, encoded, ""); !ok || !value.Equal(got, test.v) {
			t.Errorf("%s decodes to %s", encoded, got)
		}
		if _, ok := Decode(nil, test.t, value.Concat(encoded, lit("00O")), ""); ok {
			t.Errorf("%s decodes with an octet to spare", encoded)
		}
		for end := 1; end < encoded.Len(); end++ {
			if _, _, result := decodeFirst(nil, test.t, encoded.Str()[:end]); result != decodeIncomplete {
				t.Errorf("the first %d octets of %s give %d", end, encoded, result)
			}
		}
		for _, name := range []string{"UTF-8", "UTF-16", "UTF-16LE"} {
			var got value.Value
			input := call(nil, "encvalue_unichar", test.t, test.v, text(name))
			_, ok := Decode(nil, test.t, input, name)
			call(nil, "decvalue_unichar", test.t, value.Pointer(&input), value.Pointer(&got), text(name))
			if !ok || !value.Equal(got, test.v) || input.Len() != 0 {
				t.Errorf("%s through %s gives %s and leaves %s", test.v, name, got, input)
			}
		}
	}
}

func TestEncoding(t *testing.T) {
	run(t, integer, []example{
		{"encvalue", values{n(1)}, "'00000001" + strings.Repeat("0", 24) + "'B"}, {"encvalue_unichar", values{n(0x64636261)}, `"abcd"`},
		{"encvalue", values{value.Any}, "!not a specific value"}, {"encvalue", values{value.Omit}, "!cannot encode omit"},
		{"encvalue", values{n(1 << 31)}, "!signed number of 32 bits"},
	})
	run(t, withVariant(integer, "unsigned 8 bit"), []example{{"encvalue", values{n(-1)}, "!unsigned number of 8 bits"}})
	run(t, pair, []example{
		{"encvalue_o", values{value.Open(pair).With("a", n(1))}, "'0100000000'O"}, {"encvalue", values{value.Record(pair, n(1))}, "!Pair.b is not initialised"},
	})
	run(t, withVariant(universal, "UTF-16LE"), []example{
		{"encvalue_o", values{text("a")}, "'6100'O"}, {"encvalue_unichar", values{text("a"), text("UTF-32")}, "!whole number"},
	})
	expect(t, "bit_length", "32", func() (bits value.Value) {
		call(nil, "encvalue_o", integer, n(1), text(""), text(""), value.Pointer(&bits))
		return bits
	})
	expect(t, "an unknown format", "!not a string encoding", func() value.Value {
		v, _ := Decode(nil, integer, text("abcd"), "ASCII")
		return v
	})
}

// octetCodec encodes an integer as one octet that is not zero.
type octetCodec struct{}

func (octetCodec) EncodeValue(_ *types.Type, v value.Value) ([]byte, error) {
	if v.Int() == 0 {
		return nil, errors.New("zero is reserved")
	}
	return []byte{byte(v.Int())}, nil
}

func (octetCodec) DecodeValue(_ *types.Type, data []byte) (value.Value, error) {
	if len(data) != 1 || data[0] == 0 {
		return unbound, io.ErrUnexpectedEOF
	}
	return n(int64(data[0])), nil
}

func TestDecvalue(t *testing.T) {
	env := &testEnv{codec: octetCodec{}}
	coded := (&types.Type{Kind: types.Integer, Name: "Coded", Module: "Protocol"}).Derive()
	coded.Allowed = value.Between(0, 9)
	chain := &types.Type{Kind: types.Record}
	chain.Fields = []*types.Field{{Name: "next", Type: chain, Optional: true}}
	endless := lit(strings.Repeat("01", 2*maxNesting) + "O")
	for _, test := range []struct {
		name  string
		t     *types.Type
		input value.Value
		want  string // result, what is left, decoded value
	}{
		{"decvalue", withVariant(integer, "8 bit"), lit("00000011101B"), "{ 0, '101'B, 3 }"},
		{"decvalue", integer, lit("1B"), "{ 2, '1'B, - }"},
		{"decvalue", integer, unbound, "{ 1, -, - }"},
		{"decvalue_o", charstring, lit("O"), "{ 1, ''O, - }"},
		{"decvalue_o", charstring, lit("02000000C5B1O"), "{ 1, '02000000C5B1'O, - }"},
		{"decvalue_o", colour, lit("02000000O"), "{ 1, '02000000'O, - }"},
		{"decvalue_o", triple, lit("00000000O"), "{ 1, '00000000'O, - }"},
		{"decvalue_o", integers, lit("FFFFFF00O"), "{ 2, 'FFFFFF00'O, - }"},
		{"decvalue_o", chain, endless, "{ 1, " + endless.String() + ", - }"},
		{"decvalue_unichar", integer, text("abcdű"), `{ 0, "ű", 1684234849 }`},
		{"decvalue_o", coded, lit("07O"), "{ 0, ''O, 7 }"},
		{"decvalue_o", coded, lit("0AO"), "{ 1, '0A'O, - }"},
		{"decvalue_o", coded, lit("00O"), "{ 2, '00'O, - }"},
	} {
		expect(t, test.name+" of "+test.t.String(), test.want, func() value.Value {
			var decoded value.Value
			result := call(env, test.name, test.t, value.Pointer(&test.input), value.Pointer(&decoded))
			return list(result, test.input, decoded)
		})
	}
	for number, want := range map[int64]string{7: "'07'O", 0: "!zero is reserved"} {
		expect(t, "the module's codec", want, func() value.Value { return call(env, "encvalue_o", coded, n(number)) })
	}
}
