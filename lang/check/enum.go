package check

import (
	"slices"

	"tandem/lang/ir"
	"tandem/lang/syntax"
	"tandem/lang/types"
	"tandem/lang/value"
)

// Clause 6.2.4: enumerated types and their values.

func (c *context) buildEnum(t *types.Type, x *syntax.EnumType) {
	t.Kind = types.Enumerated
	t.Items = make([]types.Item, len(x.Items))
	names := make(map[string]bool, len(x.Items))
	var taken [][2]int64
	for i, item := range x.Items {
		if names[item.Name.Name] {
			c.errorf(item.Name, "there is already a value %s", item.Name.Name)
		}
		names[item.Name.Name], t.Items[i].Name = true, item.Name.Name
		for _, number := range item.Numbers {
			r := c.itemRange(number)
			if slices.ContainsFunc(taken, func(other [2]int64) bool { return r[0] <= other[1] && other[0] <= r[1] }) {
				c.errorf(number, "another value of the enumeration already has the number %s", number.Text())
			}
			taken, t.Items[i].Ranges = append(taken, r), append(t.Items[i].Ranges, r)
		}
		if ranges := t.Items[i].Ranges; len(ranges) == 1 && ranges[0][0] == ranges[0][1] {
			t.Items[i].Number, t.Items[i].Ranges = ranges[0][0], nil
		}
	}
	slices.SortFunc(taken, func(a, b [2]int64) int { return value.Compare(value.Int(a[0]), value.Int(b[0])) })
	next := int64(0)
	for i, item := range x.Items {
		for ; item.Numbers == nil && len(taken) > 0 && taken[0][0] <= next; taken = taken[1:] {
			next = max(next, taken[0][1]+1)
		}
		if item.Numbers == nil {
			t.Items[i].Number = next
			next++
		}
	}
}

func (c *context) itemRange(x syntax.Expr) [2]int64 {
	number := func(x syntax.Expr) int64 {
		v, _ := c.known(x, slot{typ: integerType})
		if v.Kind() == value.KindBig {
			c.errorf(x, "the number of an enumerated value must fit in 64 bits")
		}
		return v.Int()
	}
	bounds, ok := x.(*syntax.Range)
	if !ok {
		n := number(x)
		return [2]int64{n, n}
	}
	r := [2]int64{number(bounds.Low), number(bounds.High)}
	if r[0] > r[1] {
		c.errorf(x, "the lower bound of a range cannot be above the upper")
	}
	return r
}

// enumerationFor returns the enumeration with the named item that the hint stands for, or nil.
func enumerationFor(hint *types.Type, name string) *types.Type {
	for i := defaultAlternative(hint); i >= 0; i = defaultAlternative(hint) {
		hint = hint.Fields[i].Type
	}
	if hint != nil && hint.Kind == types.Enumerated && hint.ItemNamed(name) != nil {
		return hint
	}
	return nil
}

// item checks an enumerated value; numbers are those in parentheses after an item that has several.
func (c *context) item(at syntax.Node, t *types.Type, name string, numbers []syntax.Expr) ir.Expr {
	item := t.ItemNamed(name)
	covered := func(v value.Value) bool { return v.Kind() == value.KindInt && item.Covers(v.Int()) }
	switch {
	case item.Ranges == nil && numbers == nil:
		return constant(at, t.Root(), value.Enum(t, item.Number))
	case item.Ranges == nil:
		return c.bad(at, "%s stands for one number, so none may follow it", name)
	case len(numbers) == 1 && !c.isTemplate(numbers[0]):
		return c.check(c.value(numbers[0], integerType), info(at, t.Root()), func(n value.Value) value.Value {
			if !covered(n) {
				value.Failf("%s is not one of the numbers of %s", n, name)
			}
			return value.Enum(t, n.Int())
		})
	}
	allowed := value.Any
	if numbers != nil {
		allowed, _ = c.known(&syntax.List{Span: syntax.Span{Start: at.Pos()}, Elems: numbers}, slot{typ: integerType, sort: ir.AnyTemplate})
	}
	known := constant(at, t.Root(), value.Custom(value.KindDynamic, itemMatcher{item, allowed, at.Text()}))
	known.Sort = ir.PresentTemplate
	return known
}

// isTemplate reports whether x is written as a matching mechanism.
func (c *context) isTemplate(x syntax.Expr) bool {
	switch x := x.(type) {
	case *syntax.Range:
		return true
	case *syntax.List:
		return len(x.Elems) != 1 || x.Word != "" || c.isTemplate(x.Elems[0])
	case *syntax.Literal:
		return x.Kind == syntax.AnyLit || x.Kind == syntax.AnyOrNoneLit
	}
	return false
}

// itemMatcher matches some of the numbers of one item.
type itemMatcher struct {
	item    *types.Item
	allowed value.Value
	text    string
}

func (m itemMatcher) Matches(v value.Value) bool {
	return m.item.Covers(v.Int()) && value.Match(value.Int(v.Int()), m.allowed)
}

func (m itemMatcher) String() string { return m.text }
