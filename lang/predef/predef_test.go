package predef

import (
	"encoding/hex"
	"math"
	"math/big"
	"strings"
	"testing"

	"tandem/lang/pattern"
	"tandem/lang/types"
	"tandem/lang/value"
)

type values = []value.Value

var (
	n, f, text = value.Int, value.Float, value.Text
	unbound    value.Value
	integers   = &types.Type{Kind: types.RecordOf, Name: "Integers", Elem: integer}
	triple     = &types.Type{Kind: types.Array, Elem: integer, Size: 3}
	colour     = &types.Type{Kind: types.Enumerated, Name: "Colour", Items: []types.Item{{Name: "red", Number: 1}, {Name: "blue", Ranges: [][2]int64{{3, 5}}}}}
	pair       = &types.Type{Kind: types.Record, Name: "Pair", Fields: []*types.Field{{Name: "a", Type: integer}, {Name: "b", Type: charstring, Optional: true}}}
)

func list(elems ...value.Value) value.Value { return value.List(integers, elems) }

func huge(digits string) value.Value {
	number, _ := new(big.Int).SetString(digits, 10)
	return value.BigInt(number)
}

// lit reads a binary string such as "1?0B" or "CAFEO".
func lit(notation string) value.Value {
	digits, kind := notation[:len(notation)-1], value.KindBits+value.Kind(strings.Index("BHO", notation[len(notation)-1:]))
	if kind == value.KindOctets {
		data, _ := hex.DecodeString(digits)
		return value.Octets(data)
	}
	elements, plain := make([]uint16, len(digits)), make([]byte, len(digits))
	for i, digit := range digits {
		plain[i] = byte(strings.IndexRune(hexDigits, digit))
		elements[i] = uint16(plain[i])
		if wildcard := strings.IndexRune("?*", digit); wildcard >= 0 {
			elements[i] = value.AnyElement + uint16(wildcard)
		}
	}
	if strings.ContainsAny(digits, "?*") {
		return value.Wildcards(kind, elements)
	}
	return value.StrOwning(kind, plain)
}

type testEnv struct {
	random Random
	codec  Codec
}

func (e *testEnv) Random() *Random      { return &e.random }
func (e *testEnv) TestcaseName() string { return "T" }
func (e *testEnv) Codec(module string) Codec {
	if module == "Protocol" {
		return e.codec
	}
	return nil
}

// call evaluates a function in which every argument of open type has type t.
func call(env Env, name string, t *types.Type, args ...value.Value) value.Value {
	function := Lookup(name)
	for _, param := range function.Params[len(args):] {
		args = append(args, param.Default)
	}
	return function.Eval(&Call{Types: []*types.Type{t, t}, Env: env}, args)
}

// expect compares the notation of a result with want, or a fault with what follows "!" in want.
func expect(t *testing.T, what, want string, eval func() value.Value) {
	t.Helper()
	var got string
	err := value.Try(func() { got = eval().String() })
	if reason, faults := strings.CutPrefix(want, "!"); faults {
		if err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: got %s (%v), want a fault with %q", what, got, err, reason)
		}
	} else if got != want {
		t.Errorf("%s: got %s (%v), want %s", what, got, err, want)
	}
}

type example struct {
	name string
	args values
	want string
}

func run(t *testing.T, of *types.Type, examples []example) {
	t.Helper()
	for _, e := range examples {
		expect(t, e.name+list(e.args...).String(), e.want, func() value.Value { return call(&testEnv{}, e.name, of, e.args...) })
	}
}

func TestConversions(t *testing.T) {
	run(t, universal, []example{
		{"int2char", values{n(65)}, `"A"`}, {"int2char", values{n(128)}, "!0 to 127"}, {"int2char", values{value.Null}, "!cannot be null"},
		{"int2unichar", values{n(0x171)}, `"ű"`}, {"int2unichar", values{n(1 << 31)}, "!0 to 2147483647"},
		{"int2bit", values{n(5), n(4)}, "'0101'B"}, {"int2bit", values{n(0), n(0)}, "''B"}, {"int2bit", values{n(4), n(2)}, "!does not fit"},
		{"int2hex", values{n(0x1AB), n(3)}, "'1AB'H"}, {"int2hex", values{huge("18446744073709551616"), n(17)}, "'10000000000000000'H"},
		{"int2oct", values{n(258), n(3)}, "'000102'O"}, {"int2oct", values{n(-1), n(9)}, "!negative"}, {"int2oct", values{n(1), n(1 << 40)}, "!length"},
		{"int2str", values{n(-7)}, `"-7"`}, {"int2str", values{value.Omit}, "!cannot be omit"},
		{"int2float", values{huge("100000000000000000000")}, "1E20"}, {"int2float", values{huge(strings.Repeat("9", 400))}, "!too large"},
		{"float2int", values{f(-3.9)}, "-3"}, {"float2int", values{f(1 << 63)}, "9223372036854775808"}, {"float2int", values{f(math.NaN())}, "!not_a_number"},
		{"char2int", values{text("A")}, "65"}, {"char2int", values{text("")}, "!not 1"}, {"unichar2int", values{text("ű")}, "369"},
		{"char2oct", values{text("Hi")}, "'4869'O"}, {"oct2char", values{lit("4869O")}, `"Hi"`}, {"oct2char", values{lit("80O")}, "!over 7F"},
		{"bit2int", values{lit("101B")}, "5"}, {"hex2int", values{lit("7FFFFFFFFFFFFFFFH")}, "9223372036854775807"},
		{"oct2int", values{lit("8000000000000000O")}, "9223372036854775808"}, {"oct2int", values{lit("O")}, "0"},
		{"bit2hex", values{lit("111010111B")}, "'1D7'H"}, {"bit2oct", values{lit("111010111B")}, "'01D7'O"}, {"bit2str", values{lit("01B")}, `"01"`},
		{"hex2bit", values{lit("1DH")}, "'00011101'B"}, {"hex2oct", values{lit("1D7H")}, "'01D7'O"}, {"hex2str", values{lit("0ABH")}, `"0AB"`},
		{"oct2bit", values{lit("81O")}, "'10000001'B"}, {"oct2hex", values{lit("01D7O")}, "'01D7'H"}, {"oct2str", values{lit("0AFFO")}, `"0AFF"`},
		{"str2int", values{text("-007")}, "-7"}, {"str2int", values{text("99999999999999999999")}, "99999999999999999999"},
		{"str2int", values{text("1_0")}, "!not an integer"}, {"str2int", values{text("")}, "!not an integer"},
		{"str2hex", values{text("a1F")}, "'A1F'H"}, {"str2oct", values{text("1d7")}, "'01D7'O"}, {"str2oct", values{text("0g")}, "!hexadecimal"},
		{"str2float", values{text("-01.5E2")}, "-150.0"}, {"str2float", values{text("-infinity")}, "-infinity"},
		{"str2float", values{text("not_a_number")}, "not_a_number"}, {"str2float", values{text("0x1p2")}, "!not a float"},
		{"enum2int", values{value.Enum(colour, 4)}, "4"},
		{"any2unistr", values{unbound}, `"UNINITIALIZED"`}, {"any2unistr", values{text("a")}, `"a"`},
		{"any2unistr", values{value.Record(pair, value.Any), text("canonical")}, `"{ a := ?, b := - }"`}, {"any2unistr", values{n(1), text("x")}, "!no format"},
		{"testcasename", nil, `"T"`}, {"hostid", nil, `"127.0.0.1"`}, {"hostid", values{text("IPv6")}, `"::1"`}, {"hostid", values{text("MAC")}, "!knows"},
	})
	for number, want := range map[int64]string{1: "red", 4: "blue(4)", 2: "!no value of Colour"} {
		expect(t, "int2enum", want, func() (v value.Value) {
			call(nil, "int2enum", colour, n(number), value.Pointer(&v))
			return v
		})
	}
}

func TestUnicode(t *testing.T) {
	for name, octets := range map[string]string{
		"UTF-8": "41F09D849E", "UTF-16": "0041D834DD1E", "UTF-16BE": "0041D834DD1E", "UTF-16LE": "410034D81EDD",
		"UTF-32": "000000410001D11E", "UTF-32BE": "000000410001D11E", "UTF-32LE": "410000001ED10100",
	} {
		run(t, nil, []example{
			{"unichar2oct", values{text("A𝄞"), text(name)}, "'" + octets + "'O"},
			{"oct2unichar", values{lit(octets + "O"), text(name)}, `"A𝄞"`},
		})
	}
	run(t, nil, []example{
		{"oct2unichar", values{lit("FFFE4100O"), text("UTF-16")}, `"A"`},
		{"oct2unichar", values{lit("41C3O")}, "!offset 1"}, {"oct2unichar", values{lit("D834O"), text("UTF-16")}, "!not valid"},
		{"oct2unichar", values{lit("41O"), text("UTF-16")}, "!whole number"}, {"unichar2oct", values{text("a"), text("UTF8")}, "!not a string encoding"},
		{"unichar2oct", values{value.Runes([]rune{0xDC80})}, "!U+DC80"},
		{"get_stringencoding", values{lit("41C3A9O")}, `"UTF-8"`}, {"get_stringencoding", values{lit("FFFE0000O")}, `"UTF-32LE"`},
		{"get_stringencoding", values{lit("C3O")}, `"<unknown>"`},
		{"remove_bom", values{lit("EFBBBF41O")}, "'41'O"}, {"remove_bom", values{lit("41O")}, "'41'O"},
	})
}

func TestLengthAndSize(t *testing.T) {
	oneOf := func(operands ...value.Value) value.Value { return value.Mechanism(value.KindOneOf, operands...) }
	run(t, integers, []example{
		{"lengthof", values{text("űa")}, "2"}, {"lengthof", values{lit("1??B")}, "3"}, {"lengthof", values{lit("1*B")}, "!no one length"},
		{"lengthof", values{value.Length(lit("1*H"), 8, 8)}, "8"}, {"lengthof", values{value.Length(lit("1B"), 3, 3)}, "!no value matches"},
		{"lengthof", values{pattern.Template("t?#2[ab]", false)}, "4"}, {"lengthof", values{oneOf(text("ab"), text("cd"))}, "2"},
		{"lengthof", values{oneOf(text("ab"), text("c"))}, "!no one length"}, {"lengthof", values{value.Omit}, "!omit has no length"},
		{"lengthof", values{list(unbound, n(1), unbound)}, "2"}, {"lengthof", values{list(value.Mechanism(value.KindPermutation, n(1), n(2)), value.Any)}, "3"},
		{"lengthof", values{value.Length(list(n(1), n(2), value.AnyOrNone), 1, 2)}, "2"},
		{"lengthof", values{value.MapOfPairs(nil, values{n(1), n(2)})}, "1"},
	})
	run(t, triple, []example{
		{"lengthof", values{value.List(triple, values{n(1), unbound, unbound})}, "3"}, {"lengthof", values{value.Any}, "3"},
	})
	run(t, pair, []example{
		{"sizeof", values{value.Record(pair, n(1), value.Omit)}, "1"}, {"sizeof", values{value.Record(pair, value.Any, value.Any)}, "2"},
		{"sizeof", values{value.Record(pair, n(1), value.AnyOrNone)}, "!no one size"}, {"sizeof", values{value.Any}, "!no one size"},
	})
}

func TestPresence(t *testing.T) {
	optional := value.Mechanism(value.KindIfPresent, value.Length(list(value.Mechanism(value.KindPermutation, value.Any)), 1, 1))
	for _, test := range []struct {
		v    value.Value
		want string // the functions and the kinds of template that hold
	}{
		{unbound, ""},
		{value.Omit, "isbound omit"},
		{value.Null, "isbound ispresent isvalue value"},
		{value.Record(pair, n(1), value.Omit), "isbound ispresent isvalue value"},
		{value.Record(pair, n(1)), "isbound ispresent"},
		{value.Any, "isbound ispresent ? AnyValue"},
		{value.AnyOrNone, "isbound * AnyValueOrNone"},
		{value.Mechanism(value.KindOneOf, n(1), value.Omit), "isbound list"},
		{value.Between(1, 2), "isbound ispresent range"},
		{lit("1*B"), "isbound ispresent AnyElementsOrNone"},
		{optional, "isbound ifpresent length permutation AnyElement"},
	} {
		verify := func(name string, got value.Value) {
			if want := strings.Contains(" "+test.want+" ", " "+name+" "); got.Bool() != want {
				t.Errorf("%s of %s: want %t", name, test.v, want)
			}
		}
		for _, name := range []string{"isbound", "ispresent", "isvalue"} {
			verify(name, call(nil, name, nil, test.v))
		}
		for kind := range templateKinds {
			verify(kind, call(nil, "istemplatekind", nil, test.v, text(kind)))
		}
	}
	run(t, nil, []example{{"istemplatekind", values{n(1), text("any")}, "!not a kind"}})
}

func TestSequences(t *testing.T) {
	run(t, universal, []example{
		{"regexp", values{text("tél: 12-34"), text(`*: (\d+)-(\d+)`), n(1)}, `"34"`}, {"regexp", values{text("ab"), text(`(a)`), n(0)}, `""`},
		{"regexp", values{text("AB"), pattern.Template("a(b)", true), n(0)}, `"B"`}, {"regexp", values{text("a"), text(`(b)`), n(1)}, "!no group 1"},
		{"regexp", values{text("a"), text(`(a)`), n(-1)}, "!group number"}, {"regexp", values{value.Any, text(`(a)`), n(0)}, "!specific value"},
		{"substr", values{text("aűc"), n(1), n(2)}, `"űc"`}, {"substr", values{lit("01B"), n(2), n(0)}, "''B"},
		{"substr", values{text("abc"), n(2), n(2)}, "!only 3"}, {"substr", values{text("abc"), n(1), n(math.MaxInt64)}, "!only 3"},
		{"substr", values{text("abc"), n(-1), n(1)}, "!negative"}, {"substr", values{pattern.Template("a?*", false), n(1), n(2)}, `"?*"`},
		{"substr", values{pattern.Template("a+", false), n(0), n(1)}, "!cannot count"}, {"substr", values{lit("?10B"), n(1), n(2)}, "'10'B"},
		{"substr", values{lit("?10B"), n(0), n(2)}, "!must return a value"}, {"substr", values{lit("10*B"), n(0), n(1)}, "!cannot count"},
		{"substr", values{list(value.Any, n(2)), n(1), n(1)}, "{ 2 }"}, {"substr", values{list(n(1), value.AnyOrNone), n(0), n(1)}, "!cannot count"},
		{"replace", values{text("abc"), n(1), n(1), text("űű")}, `"aűűc"`}, {"replace", values{lit("01O"), n(1), n(0), lit("02O")}, "'0102'O"},
		{"replace", values{list(n(1), unbound), n(0), n(1), list()}, "{ - }"}, {"replace", values{text("a"), n(1), n(1), text("")}, "!only 1"},
	})
	if part := call(nil, "substr", triple, value.List(triple, values{n(1), n(2), n(3)}), n(0), n(2)); part.Type().Kind != types.RecordOf {
		t.Errorf("a part of an array is of type %s", part.Type())
	}
}

func TestRandom(t *testing.T) {
	env := &testEnv{random: NewRandom(1)}
	rnd := func(seed ...value.Value) float64 { return call(env, "rnd", nil, seed...).Float() }
	first, second := rnd(f(0)), rnd()
	if rnd(f(0)) != first || rnd(f(first)) != second || rnd(f(1)) == first {
		t.Error("a seed must decide the number, and each number be the next seed")
	}
	var tenths [10]int
	for range 10000 {
		tenths[int(rnd()*10)]++
	}
	for _, count := range tenths {
		if count < 850 || count > 1150 {
			t.Fatalf("uneven: %v", tenths)
		}
	}
	run(t, nil, []example{{"rnd", values{f(math.Inf(1))}, "!finite"}})
}

func TestStaticRules(t *testing.T) {
	short := charstring.Derive()
	short.Name, short.Allowed = "Short", value.Length(value.Any, 1, 1)
	type of = []*types.Type
	for _, test := range []struct {
		name string
		args of
		want string // the result's type, or "" for an error
	}{
		{"lengthof", of{integers}, "integer"}, {"lengthof", of{pair}, ""}, {"lengthof", of{nil}, ""}, {"lengthof", of{types.Basic(types.Invalid)}, "integer"},
		{"sizeof", of{pair}, "integer"}, {"sizeof", of{integers}, ""}, {"enum2int", of{integer}, ""}, {"int2enum", of{integer, integer}, ""},
		{"substr", of{short}, "charstring"}, {"substr", of{triple}, "record of integer"}, {"substr", of{colour}, ""},
		{"replace", of{integers, integer, integer, triple}, "Integers"}, {"replace", of{bitstring, integer, integer, hexstring}, ""},
		{"regexp", of{short, universal}, "charstring"}, {"regexp", of{short, bitstring}, ""}, {"encvalue", of{types.Basic(types.Timer)}, ""},
	} {
		got, err := Lookup(test.name).Check(test.args)
		if (err != nil) != (test.want == "") || err == nil && got.String() != test.want {
			t.Errorf("%s%v: got %v, %v", test.name, test.args, got, err)
		}
	}
	if len(Names()) != len(table()) || Lookup("valueof") != nil {
		t.Error("the names must be those of the table, each once")
	}
}

func BenchmarkHotFunctions(b *testing.B) {
	for _, e := range []example{
		{name: "lengthof", args: values{list(make(values, 1000)...)}}, {name: "int2oct", args: values{n(70000), n(4)}},
		{name: "oct2int", args: values{lit("00011170O")}}, {name: "substr", args: values{lit("00011170O"), n(1), n(2)}},
	} {
		if e.name == "lengthof" {
			e.args[0].Elems()[999] = n(1)
		}
		b.Run(e.name, func(b *testing.B) {
			eval, c := Lookup(e.name).Eval, &Call{Specific: true}
			b.ReportAllocs()
			for b.Loop() {
				eval(c, e.args)
			}
		})
	}
}
