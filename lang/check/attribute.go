package check

import (
	"slices"

	"tandem/lang/ir"
	"tandem/lang/syntax"
	"tandem/lang/types"
)

// Clause 27: attributes.

// attributeScope holds the attributes of a module, group, definition or field, inside those of outer.
type attributeScope struct {
	outer *attributeScope
	// list has also the attributes that outer gives this one by name.
	list []*syntax.Attribute
	// given marks those.
	given int
}

func (a *attributeScope) enter(name, kind string, own []*syntax.Attribute) *attributeScope {
	return &attributeScope{outer: a, list: own}
}

func (a *attributeScope) implicitOmit() bool {
	for ; a != nil; a = a.outer {
		if i := slices.IndexFunc(a.list, func(attribute *syntax.Attribute) bool { return attribute.Word == "optional" }); i >= 0 {
			return a.list[i].Value.Value == "implicit omit"
		}
	}
	return false
}

func (c *context) withAttributes(def syntax.Def, check func()) {
	outer := c.attrs
	c.attrs = outer.enter("", "", def.Head().Attributes)
	check()
	c.attrs = outer
}

func (k *checker) checkScopeAttributes(m *module, g *group, list []*syntax.Attribute) {}
func (c *context) checkAttributes(s *symbol, list []*syntax.Attribute)                {}
func (c *context) applyVariants(t *types.Type, a *attributeScope) {
	for _, attribute := range a.list {
		if attribute.Word == "variant" && attribute.Targets == nil {
			t.Variant = attribute.Value.Value
		}
	}
}
func isAttribute(name string, t *types.Type) bool                       { return false }
func (c *context) retrieve(x *syntax.Select, call *syntax.Call) ir.Expr { return nil }
