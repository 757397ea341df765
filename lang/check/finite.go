package check

import (
	"tandem/lang/syntax"
	"tandem/lang/types"
)

// Clause 6.2: a type must have a value, and here also one that fits in memory.

const (
	// maxFixedParts bounds the array elements and mandatory fields that every value of a type has.
	maxFixedParts = 4 << 20
	endless       = maxFixedParts + 2
)

func (c *context) requireFinite(at syntax.Node, t *types.Type) {
	parts := c.leastParts(t)
	for _, suspect := range c.suspects {
		delete(c.sizes, suspect)
	}
	c.suspects = nil
	switch {
	case parts == endless:
		c.errorf(at, "%s contains itself, so a recursive field must be optional or one alternative of several", t)
	case parts > maxFixedParts:
		c.errorf(at, "every value of %s has more than %d parts, which is over the limit", t, maxFixedParts)
	default:
		return
	}
	t.Kind = types.Invalid // so that nothing tries to build its default value
}

// leastParts returns the size of t's smallest value: at most maxFixedParts+1, or endless.
func (k *checker) leastParts(t *types.Type) int {
	if t == nil || !t.Kind.IsRecord() && t.Kind != types.Union && t.Kind != types.Array || t.IsAnytype {
		return 1
	}
	t = t.Root()
	if parts, seen := k.sizes[t]; seen {
		return parts
	}
	k.sizes[t] = endless
	parts := 1
	add := func(inner, times int) {
		if inner == endless || parts == endless {
			parts = endless
		} else {
			parts = min(parts+inner*times, maxFixedParts+1)
		}
	}
	if t.Kind == types.Array {
		add(k.leastParts(t.Elem), t.Size)
	}
	for i, field := range t.Fields {
		switch {
		case t.Kind == types.Union && i == 0:
			parts = k.leastParts(field.Type)
		case t.Kind == types.Union:
			parts = min(parts, k.leastParts(field.Type))
		case !field.Optional:
			add(k.leastParts(field.Type), 1)
		}
	}
	// Seen from elsewhere, a type that led back to one under way may yet be finite.
	if k.sizes[t] = parts; parts == endless {
		k.suspects = append(k.suspects, t)
	}
	return parts
}
