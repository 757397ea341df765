package predef

import (
	"maps"
	"slices"
	"strings"

	"tandem/lang/value"
)

func isBound(_ *Call, args []value.Value) value.Value { return value.Bool(args[0].IsBound()) }

func isValue(_ *Call, args []value.Value) value.Value { return value.Bool(isSpecific(args[0])) }

func isSpecific(v value.Value) bool { return v.IsPresent() && v.IsValue() }

func isPresent(_ *Call, args []value.Value) value.Value {
	v := args[0]
	return value.Bool(v.IsPresent() && (!v.IsMechanism() || !value.Match(value.Omit, v)))
}

var templateKinds = map[string]func(value.Value) bool{
	"value":             isSpecific,
	"omit":              is(value.KindOmit),
	"list":              is(value.KindOneOf),
	"complement":        is(value.KindComplement),
	"conjunct":          is(value.KindConjunct),
	"implies":           is(value.KindImplies),
	"AnyValue":          is(value.KindAny),
	"?":                 is(value.KindAny),
	"AnyValueOrNone":    is(value.KindAnyOrNone, value.KindUnnamed),
	"*":                 is(value.KindAnyOrNone, value.KindUnnamed),
	"range":             is(value.KindRange),
	"superset":          is(value.KindSuperset),
	"subset":            is(value.KindSubset),
	"pattern":           is(value.KindPattern),
	"decmatch":          is(value.KindDecoded),
	"dynamic":           is(value.KindDynamic),
	"length":            is(value.KindLength),
	"ifpresent":         is(value.KindIfPresent),
	"AnyElement":        holds(value.KindAny),
	"AnyElementsOrNone": holds(value.KindAnyOrNone),
	"permutation":       holds(value.KindPermutation),
}

func isTemplateKind(_ *Call, args []value.Value) value.Value {
	test := templateKinds[args[1].Text()]
	if test == nil {
		value.Failf("%s is not a kind of template; the kinds are %s", args[1], strings.Join(slices.Sorted(maps.Keys(templateKinds)), ", "))
	}
	return value.Bool(test(args[0]))
}

func hasAttribute(v value.Value) bool {
	return v.Kind() == value.KindLength || v.Kind() == value.KindIfPresent
}

// is returns the test for a mechanism, which looks through length and ifpresent.
func is(kinds ...value.Kind) func(value.Value) bool {
	return func(v value.Value) bool {
		for hasAttribute(v) && !slices.Contains(kinds, v.Kind()) {
			v = v.Inner()
		}
		return slices.Contains(kinds, v.Kind())
	}
}

// holds returns the test for a mechanism among the elements of a list or binary string.
func holds(kind value.Kind) func(value.Value) bool {
	return func(v value.Value) bool {
		for hasAttribute(v) {
			v = v.Inner()
		}
		switch v.Kind() {
		case value.KindList, value.KindPermutation:
			return slices.ContainsFunc(v.Elems(), func(elem value.Value) bool {
				return is(kind)(elem) || elem.Kind() == value.KindPermutation && holds(kind)(elem)
			})
		case value.KindWildcards:
			_, elements := v.BinaryElements()
			return kind == value.KindAny && slices.Contains(elements, value.AnyElement) ||
				kind == value.KindAnyOrNone && slices.Contains(elements, value.AnyElementsRun)
		}
		return false
	}
}
