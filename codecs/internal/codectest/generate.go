package codectest

import (
	"flag"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"tandem/codecs/codec"
	"tandem/lang/types"
	"tandem/lang/value"
)

// Rule draws a template of a type in place of the generator's own choice.
type Rule func(t *rapid.T, typ *types.Type) value.Value

// Rules are found by "Type.field", or else by "field".
type Rules map[string]Rule

// Unnamed is the rule that leaves a field out of the template.
func Unnamed(*rapid.T, *types.Type) value.Value { return value.Unnamed }

// Between returns the rule for a number in a range.
func Between(low, high int64) Rule {
	return func(t *rapid.T, typ *types.Type) value.Value {
		return value.Convert(value.Int(rapid.Int64Range(low, high).Draw(t, "number")), typ)
	}
}

// Sometimes returns the rule that follows another, or leaves the field out.
func Sometimes(rule Rule) Rule {
	return func(t *rapid.T, typ *types.Type) value.Value {
		if rapid.Bool().Draw(t, "named") {
			return rule(t, typ)
		}
		return value.Unnamed
	}
}

// Leaving returns the rules, and Unnamed for the fields given.
func (rules Rules) Leaving(fields ...string) Rules {
	more := Rules{}
	maps.Copy(more, rules)
	for _, field := range fields {
		more[field] = Unnamed
	}
	return more
}

// Draw draws an open template of a type that names at least the fields without a default.
func (rules Rules) Draw(t *rapid.T, typ *types.Type) value.Value {
	switch typ.Kind {
	case types.Integer, types.Enumerated:
		limits := typ.Allowed.(value.Value).Elems()
		return Between(limits[0].Int(), limits[1].Int())(t, typ)
	case types.Boolean:
		return value.Bool(rapid.Bool().Draw(t, "flag"))
	case types.Octetstring:
		return value.Octets(rapid.SliceOfN(rapid.Byte(), 1, 20).Draw(t, "octets"))
	case types.Hexstring:
		return value.StrOwning(value.KindHex, rapid.SliceOfN(rapid.ByteMax(15), 0, 15).Draw(t, "digits"))
	case types.RecordOf:
		elems := make([]value.Value, rapid.IntRange(1, 3).Draw(t, "length"))
		for i := range elems {
			elems[i] = rules.Draw(t, typ.Elem)
		}
		return value.List(typ, elems)
	case types.Record:
		v := value.Open(typ)
		for i, field := range typ.Fields {
			v.Elems()[i] = rules.find(typ, field)(t, field.Type)
		}
		return v
	}
	return value.Text(rapid.StringN(0, 10, -1).Draw(t, "text"))
}

func (rules Rules) find(record *types.Type, field *types.Field) Rule {
	for _, key := range []string{record.Name + "." + field.Name, field.Name} {
		if rule := rules[key]; rule != nil {
			return rule
		}
	}
	if field.Default == types.Constant(value.Unnamed) || field.Default == nil && !field.Optional {
		return rules.Draw
	}
	return Sometimes(rules.Draw)
}

// Declared returns a protocol's messages without Raw, Malformed and those that have no octets.
func Declared(p *codec.Protocol) []*types.Type {
	return slices.DeleteFunc(slices.Clone(p.Module().Messages), func(t *types.Type) bool {
		return t == p.Type("Raw") || t == p.Type("Malformed") || !p.HasOctets(t)
	})
}

// Check is rapid.Check with a fixed seed, unless -rapid.seed gives another.
func Check(t *testing.T, property func(*rapid.T)) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// roundTrip sends a template, checks that what arrives matches it, and returns that with its octets.
func roundTrip(t Failer, p *codec.Protocol, template value.Value) (value.Value, []byte) {
	data, err := Send(p, template)
	if err != nil {
		t.Fatalf("%s: %v", template, err)
	}
	v, err := p.DecodeValue(template.Type(), data)
	if err != nil {
		t.Fatalf("%s encodes to %X: %v", template, data, err)
	}
	if diff := value.Diff(v, template); diff != nil {
		t.Fatalf("%s arrives with %v", template, diff)
	}
	if v.Field("wire").IsPresent() || v.Field("extra").IsPresent() {
		t.Fatalf("%s arrives as the unusual %s", template, v)
	}
	return v, data
}

// CheckProperties checks, for every message type, that ordinary templates come back as they were
// sent, and that nothing is lost of such messages when damaged, or of any that the types allow.
func CheckProperties(t *testing.T, p *codec.Protocol, ordinary Rules) {
	for _, typ := range Declared(p) {
		t.Run(typ.Name, func(t *testing.T) {
			Check(t, func(t *rapid.T) {
				_, data := roundTrip(t, p, ordinary.Draw(t, typ))
				CheckLossless(t, p, data)
				for range 4 {
					data[rapid.IntRange(0, len(data)-1).Draw(t, "offset")] = rapid.Byte().Draw(t, "octet")
					CheckLossless(t, p, data)
				}
				if data, err := Send(p, Rules{}.Draw(t, typ)); err == nil {
					CheckLossless(t, p, data)
				}
			})
		})
	}
}
