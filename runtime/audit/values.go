package audit

import (
	"math/big"
	"slices"
	"strings"

	"tandem/lang/types"
	"tandem/lang/value"
)

// maxSampleDepth ends the making of a value of a recursive type.
const maxSampleDepth = 8

// sampleLengths are tried in turn, since only its codec may know how long a string has to be.
var sampleLengths = []int{1, 2, 3, 4, 6, 8, 16}

// others returns values of a simple type that differ from v, the nearest first.
func others(t *types.Type, v value.Value) []value.Value {
	var near []value.Value
	switch v.Kind() {
	case value.KindInt, value.KindBig:
		for _, step := range []int64{1, -1} {
			near = append(near, value.BigInt(new(big.Int).Add(v.Big(), big.NewInt(step))))
		}
	case value.KindFloat:
		near = []value.Value{value.Float(v.Float() + 1), value.Float(v.Float() - 1), value.Float(v.Float() / 2)}
	case value.KindBits, value.KindHex, value.KindOctets, value.KindChars:
		if elements := []byte(v.Str()); len(elements) > 0 {
			elements[len(elements)-1] ^= 1
			near = append(near, value.StrOwning(v.Kind(), elements))
		}
	case value.KindWide:
		runes := slices.Clone(v.Runes())
		runes[len(runes)-1] ^= 1
		near = append(near, value.Runes(runes))
	}
	return slices.DeleteFunc(append(near, samples(t, 0)...), func(other value.Value) bool {
		return value.Conforms(other, t) != nil || value.Equal(other, v)
	})
}

// samples returns a few values of a type. It returns none for a map, or a type that no message holds.
func samples(t *types.Type, depth int) []value.Value {
	if depth > maxSampleDepth {
		return nil
	}
	var found []value.Value
	switch {
	case t.Kind == types.Integer:
		found = []value.Value{value.Int(1), value.Int(0), value.Int(2)}
	case t.Kind == types.Float:
		found = []value.Value{value.Float(1), value.Float(0)}
	case t.Kind == types.Boolean:
		found = []value.Value{value.Bool(true), value.Bool(false)}
	case t.Kind == types.Verdict:
		found = []value.Value{value.Fail.Value(), value.Pass.Value()}
	case t.Kind == types.Enumerated:
		found = enumSamples(t)
	case t.Kind.IsString():
		for _, n := range sampleLengths {
			found = append(found, sampleString(t, n))
		}
	case t.Kind.IsRecord():
		found = recordSamples(t, depth)
	case t.Kind == types.Union:
		for i, field := range t.Fields {
			if inner := samples(field.Type, depth+1); len(inner) > 0 {
				found = append(found, value.Union(t, i, inner[0]))
			}
		}
	case t.Kind.IsList():
		for _, elem := range samples(t.Elem, depth+1) {
			found = append(found, value.List(t, slices.Repeat([]value.Value{elem.Freeze()}, max(1, t.Size))))
		}
	}
	for limited := t; limited != nil; limited = limited.Base {
		if allowed, ok := limited.Allowed.(value.Value); ok {
			found = append(found, admittedBy(allowed, t)...)
		}
	}
	return slices.DeleteFunc(found, func(v value.Value) bool { return value.Conforms(v, t) != nil })
}

func sampleString(t *types.Type, length int) value.Value {
	if t.Kind.IsText() {
		return value.Text(strings.Repeat("a", length))
	}
	return value.Str(value.StringKind(t.Kind), strings.Repeat("\x01", length))
}

func enumSamples(t *types.Type) (found []value.Value) {
	for _, item := range t.Items {
		if item.Ranges != nil {
			item.Number = item.Ranges[0][0]
		}
		found = append(found, value.Enum(t, item.Number))
	}
	if t.Spare {
		found = append(found, value.Enum(t, 0), value.Enum(t, 1))
	}
	return found
}

// admittedBy returns the values that a subtype's constraint names: those in its list, and the ends of its ranges.
func admittedBy(allowed value.Value, t *types.Type) (found []value.Value) {
	switch kind := allowed.Kind(); {
	case kind == value.KindOneOf, kind == value.KindRange && (t.Kind == types.Integer || t.Kind == types.Float):
		for _, operand := range allowed.Elems() {
			found = append(found, admittedBy(operand, t)...)
		}
	case kind == value.KindLength && t.Kind.IsString():
		least, _ := allowed.Lengths()
		found = append(admittedBy(allowed.Inner(), t), sampleString(t, min(least, value.MaxStringLength)))
	case allowed.IsValue() && t.Kind != types.Enumerated:
		found = append(found, allowed)
	}
	return found
}

// recordSamples returns records with only the fields that need a value, and with each other sample of those in turn.
func recordSamples(t *types.Type, depth int) (found []value.Value) {
	template, variety := value.Open(t), 1
	choices := make([][]value.Value, len(t.Fields))
	for i, field := range t.Fields {
		// A protocol's mandatory parameter is optional in its type, so that a negative test can omit it.
		if field.Default == nil && !field.Optional || field.Default == types.Constant(value.Unnamed) {
			if choices[i] = samples(field.Type, depth+1); len(choices[i]) == 0 {
				return nil
			}
			variety = max(variety, len(choices[i]))
		}
	}
	for n := range min(variety, len(sampleLengths)) {
		for i, choice := range choices {
			if choice != nil {
				template.Own()[i] = choice[n%len(choice)]
			}
		}
		if v, err := value.Concrete(template.Freeze()); err == nil {
			found = append(found, v)
		}
	}
	return found
}
