package ops

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"tandem/lang/pattern"
	"tandem/lang/types"
	"tandem/lang/value"
)

var (
	n, f, text = value.Int, value.Float, value.Text
	integers   = &types.Type{Kind: types.RecordOf, Elem: types.Basic(types.Integer)}
)

func list(elems ...value.Value) value.Value { return value.List(integers, elems) }
func bitsOf(elements ...byte) value.Value   { return value.StrOwning(value.KindBits, elements) }
func hex(elements ...byte) value.Value      { return value.StrOwning(value.KindHex, elements) }
func octets(elements ...byte) value.Value   { return value.Octets(elements) }

// expect compares the notation of a result with want, or a fault with what follows "!" in want.
func expect(t *testing.T, what, want string, eval func() value.Value) {
	t.Helper()
	var got string
	err := value.Try(func() { got = eval().String() })
	reason, faults := strings.CutPrefix(want, "!")
	if faults && (err == nil || !strings.Contains(err.Error(), reason)) || !faults && got != want {
		t.Errorf("%s: got %s (%v), want %s", what, got, err, want)
	}
}

func TestIntegersAgreeWithBigArithmetic(t *testing.T) {
	huge := value.BigInt(new(big.Int).Lsh(big.NewInt(1), 63))
	edges := []value.Value{huge, negate(add(huge, n(1)))}
	for _, edge := range []int64{0, 1, 2, 7, 1 << 31, 1 << 32, 3037000500, math.MaxInt64} {
		edges = append(edges, n(edge), n(-edge), n(-edge-1))
	}
	for op, reference := range map[string]func(z, x, y *big.Int) *big.Int{
		"+": (*big.Int).Add, "-": (*big.Int).Sub, "*": (*big.Int).Mul, "/": (*big.Int).Quo, "rem": (*big.Int).Rem, "mod": (*big.Int).Mod,
	} {
		for _, a := range edges {
			for _, b := range edges {
				want := "!division by zero"
				if b.Big().Sign() != 0 || op == "+" || op == "-" || op == "*" {
					want = reference(new(big.Int), a.Big(), b.Big()).String()
				}
				expect(t, a.String()+op+b.String(), want, func() value.Value { return Binary(op)(a, b) })
			}
		}
	}
}

func TestBinary(t *testing.T) {
	yes, no := value.Bool(true), value.Bool(false)
	for _, test := range []struct {
		a    value.Value
		op   string
		b    value.Value
		want string
	}{
		{n(-2), "mod", n(3), "1"}, {n(-2), "mod", n(-3), "1"}, {n(-2), "rem", n(3), "-2"}, {n(-7), "/", n(2), "-3"},
		{f(1.5), "+", f(1), "2.5"}, {f(1.5), "-", f(1), "0.5"}, {f(1.5), "*", f(2), "3.0"}, {f(1), "/", f(4), "0.25"},
		{f(1), "/", f(0), "!division by zero"}, {f(2), "/", f(math.Inf(-1)), "0.0"},
		{f(math.Inf(1)), "<", f(math.NaN()), "true"}, {f(math.NaN()), "==", f(math.NaN()), "true"},
		{n(1), "<=", n(1), "true"}, {n(1), ">", n(1), "false"}, {n(0), ">=", n(1), "false"},
		{n(1), "+", value.Null, "!null"}, {value.Null, "<", n(1), "!null"},
		{value.Null, "==", n(0), "false"}, {value.Omit, "==", value.Omit, "true"}, {value.Omit, "!=", n(0), "true"},
		{list(n(1), value.Value{}), "==", list(n(2)), "!completely initialised"},
		{yes, "and", no, "false"}, {no, "or", yes, "true"}, {yes, "xor", yes, "false"},
		{text("a"), "&", text("ű"), `"aű"`}, {list(n(1)), "&", list(n(2)), "{ 1, 2 }"},
		{hex(12), "and4b", hex(10), "'8'H"}, {hex(12), "or4b", hex(10), "'E'H"}, {hex(12), "xor4b", hex(10), "'6'H"},
		{hex(1), "or4b", hex(1, 2), "!same length"},
		{hex(1, 2, 3), "<<", n(1), "'230'H"}, {octets(1, 2), ">>", n(1), "'0001'O"}, {bitsOf(1, 1), "<<", n(9), "'00'B"},
		{hex(1), ">>", n(-1), "!negative"}, {hex(1), "<@", n(-1), "!negative"},
		{hex(1, 2, 3), "<@", n(4), "'231'H"}, {text("aűc"), "@>", n(1), `"caű"`}, {text(""), "@>", n(3), `""`},
		{list(n(1), n(2), n(3)), "@>", n(2), "{ 2, 3, 1 }"},
	} {
		before := test.a.String()
		expect(t, before+test.op+test.b.String(), test.want, func() value.Value { return Binary(test.op)(test.a, test.b) })
		if test.a.String() != before {
			t.Errorf("%s changed its operand %s", test.op, before)
		}
	}
}

func TestUnary(t *testing.T) {
	for _, test := range []struct {
		op   string
		a    value.Value
		want string
	}{
		{"+", n(-1), "-1"}, {"-", n(math.MinInt64), "9223372036854775808"}, {"-", f(0), "-0.0"}, {"-", value.Null, "!null"},
		{"not", value.Bool(true), "false"}, {"not4b", bitsOf(1, 0), "'01'B"}, {"not4b", hex(1), "'E'H"}, {"not4b", octets(1), "'FE'O"},
	} {
		expect(t, test.op+test.a.String(), test.want, func() value.Value { return Unary(test.op)(test.a) })
	}
}

func TestConcatTemplates(t *testing.T) {
	binary, chars := types.Basic(types.Octetstring), types.Basic(types.Charstring)
	sized := func(low, high int) value.Value { return value.Length(value.AnyOrNone, low, high) }
	type parts = []value.Value
	for _, test := range []struct {
		t     *types.Type
		parts parts
		want  string
	}{
		{binary, parts{octets(1), octets(2)}, "'0102'O"},
		{binary, parts{octets(1), value.Any, sized(2, 2), value.Wildcards(value.KindOctets, []uint16{3, value.AnyElement})}, "'01*??03?'O"},
		{binary, parts{octets(1), sized(1, 2)}, "!must be fixed"},
		{binary, parts{octets(1), sized(1<<40, 1<<40)}, "!limit"},
		{binary, parts{octets(1), value.Omit}, "!omit cannot"},
		{binary, parts{octets(1), {}}, "!not initialised"},
		{chars, parts{text("a"), text("*")}, `"a*"`},
		{chars, parts{text("a*"), value.Any, pattern.Template("b+", true)}, `pattern @nocase "a\**b+"`},
		{chars, parts{sized(0, 0), sized(1, 1), sized(2, 2), sized(2, 4), sized(1, value.Unlimited), sized(2, value.Unlimited)}, `pattern "??#(2)?#(2,4)?+?#(2,)"`},
		{chars, parts{text("a"), value.AnyOrNone}, "!only with a length"},
		{chars, parts{pattern.Template("a", true), pattern.Template("a", false)}, "!ignores case"},
		{integers, parts{list(n(1)), value.Any, sized(2, 2), list(value.Between(1, 2))}, "{ 1, *, ?, ?, (1 .. 2) }"},
		{integers, parts{list(), value.Mechanism(value.KindOneOf, list(), list())}, "!cannot be concatenated"},
	} {
		expect(t, list(test.parts...).String(), test.want, func() value.Value { return ConcatTemplates(test.t, test.parts) })
	}
}
