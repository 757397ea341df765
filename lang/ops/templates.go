package ops

import (
	"fmt"
	"slices"
	"strings"

	"tandem/lang/pattern"
	"tandem/lang/types"
	"tandem/lang/value"
)

// ConcatTemplates joins one or more templates of the string or list type t (clause 15.11).
// If all are values, so is the result.
func ConcatTemplates(t *types.Type, parts []value.Value) value.Value {
	for _, part := range parts {
		if !part.IsBound() {
			value.Failf("an operand of & is not initialised")
		}
	}
	switch {
	case t.Kind.IsList():
		return concatLists(t, parts)
	case !slices.ContainsFunc(parts, func(part value.Value) bool { return !part.IsString() }):
		joined := parts[0]
		for _, part := range parts[1:] {
			joined = value.Concat(joined, part)
		}
		return joined
	case t.Kind.IsText():
		return concatText(parts)
	}
	return concatBinary(value.StringKind(t.Kind), parts)
}

// gap returns the lengths that an operand which is no string, list or pattern stands for.
// It must be ?, or ? or * with a length.
func gap(part value.Value) (low, high int) {
	switch part.Kind() {
	case value.KindAny:
		return 0, value.Unlimited
	case value.KindAnyOrNone:
		value.Failf("* can be concatenated only with a length restriction")
	case value.KindLength:
		if inner := part.Inner().Kind(); inner == value.KindAny || inner == value.KindAnyOrNone {
			return part.Lengths()
		}
	}
	value.Failf("%s cannot be concatenated", part)
	return 0, 0
}

// fillGap appends what stands for a gap inside a binary string or list: one run, or a fixed number of single elements.
func fillGap[E any](elements []E, part value.Value, single, run E, limit int) []E {
	low, high := gap(part)
	switch {
	case part.Kind() == value.KindAny:
		return append(elements, run)
	case low != high:
		value.Failf("%s cannot be concatenated: its length must be fixed", part)
	}
	checkRoom(len(elements), low, limit)
	return append(elements, slices.Repeat([]E{single}, low)...)
}

func checkRoom(have, more, limit int) {
	if more > limit-have {
		value.Failf("the concatenation is over the limit of %d elements", limit)
	}
}

func concatBinary(kind value.Kind, parts []value.Value) value.Value {
	var all []uint16
	for _, part := range parts {
		if !part.IsString() && part.Kind() != value.KindWildcards {
			all = fillGap(all, part, value.AnyElement, value.AnyElementsRun, value.MaxStringLength)
			continue
		}
		_, elements := part.BinaryElements()
		checkRoom(len(all), len(elements), value.MaxStringLength)
		all = append(all, elements...)
	}
	return value.Wildcards(kind, all)
}

func concatLists(t *types.Type, parts []value.Value) value.Value {
	var all []value.Value
	for _, part := range parts {
		if part.Kind() != value.KindList {
			all = fillGap(all, part, value.Any, value.AnyOrNone, value.MaxListLength)
			continue
		}
		checkRoom(len(all), part.Len(), value.MaxListLength)
		for _, elem := range part.Elems() {
			all = append(all, elem.Share())
		}
	}
	return value.List(t, all)
}

func concatText(parts []value.Value) value.Value {
	var text strings.Builder
	var last *pattern.Pattern
	for _, part := range parts {
		switch {
		case part.IsText():
			text.WriteString(pattern.Escape(part.Runes()))
		case part.Kind() == value.KindPattern:
			p := pattern.Of(part)
			if last != nil && last.NoCase() != p.NoCase() {
				value.Failf("%s and %s cannot be concatenated: only one ignores case", last, p)
			}
			last = p
			text.WriteString(p.Text())
		default:
			text.WriteString(gapPattern(gap(part)))
		}
		checkRoom(0, text.Len(), value.MaxStringLength)
	}
	return pattern.Template(text.String(), last != nil && last.NoCase())
}

// gapPattern follows table 14 of the standard.
func gapPattern(low, high int) string {
	switch {
	case high <= 1 && low == high:
		return strings.Repeat("?", low)
	case low == high:
		return fmt.Sprintf("?#(%d)", low)
	case high != value.Unlimited:
		return fmt.Sprintf("?#(%d,%d)", low, high)
	case low == 0:
		return "*"
	case low == 1:
		return "?+"
	}
	return fmt.Sprintf("?#(%d,)", low)
}
