package check

import (
	"slices"

	"tandem/lang/ir"
	"tandem/lang/syntax"
	"tandem/lang/types"
)

// Clauses 27.1 to 27.7: which attributes apply to what.

// attributeScope holds the attributes of a module, group, definition or field, inside those of outer.
type attributeScope struct {
	outer   *attributeScope
	entries []attributeEntry
}

// attributeEntry is an attribute for the scope itself, or, with path or all, for things inside it.
type attributeEntry struct {
	*syntax.Attribute
	path []string
	all  *syntax.AttributeTarget
}

func (e attributeEntry) isOwn() bool { return len(e.path) == 0 && e.all == nil }

// enter returns the scope of something inside a, which may be nil. kind is empty for a field.
func (a *attributeScope) enter(name, kind string, written []*syntax.Attribute) *attributeScope {
	inner := &attributeScope{outer: a}
	for _, attribute := range written {
		if attribute.Targets == nil {
			inner.entries = append(inner.entries, attributeEntry{Attribute: attribute})
		}
		for _, target := range attribute.Targets {
			if target.Path == nil {
				inner.entries = append(inner.entries, attributeEntry{Attribute: attribute, all: target})
			} else {
				inner.entries = append(inner.entries, attributeEntry{Attribute: attribute, path: stepsOf(target.Path)})
			}
		}
	}
	if a == nil {
		return inner
	}
	for _, e := range a.entries {
		switch {
		case e.isOwn() || e.all != nil && slices.ContainsFunc(e.all.Except, func(except *syntax.Ident) bool { return except.Name == name }):
		case e.all != nil && e.all.Kind == kind:
			inner.entries = append(inner.entries, attributeEntry{Attribute: e.Attribute})
		case e.all == nil && e.path[0] == name:
			inner.entries = append(inner.entries, attributeEntry{Attribute: e.Attribute, path: e.path[1:]})
		case kind == "group":
			inner.entries = append(inner.entries, e)
		}
	}
	return inner
}

// anyElement is the step of a path into the elements of a list.
const anyElement = "[-]"

func stepsOf(path syntax.Expr) []string {
	switch path := path.(type) {
	case *syntax.Ident:
		return []string{path.Name}
	case *syntax.Select:
		return append(stepsOf(path.X), path.Name.Name)
	case *syntax.Index:
		return append(stepsOf(path.X), anyElement)
	}
	return nil
}

// own returns the scope's attributes of one kind that accept allows.
func (a *attributeScope) own(word string, accept func(*syntax.Attribute) bool) (found []*syntax.Attribute) {
	for _, e := range a.entries {
		if e.Word == word && e.isOwn() && accept(e.Attribute) {
			found = append(found, e.Attribute)
		}
	}
	return found
}

// attributed is a definition or a field, with the type that it refers to.
type attributed struct {
	scope *attributeScope
	typ   *types.Type
	via   *attributed // may be nil
}

func (k *checker) attributedType(t *types.Type) *attributed {
	for ; t != nil; t = t.Base {
		if scope := k.attributes[t]; scope != nil {
			return &attributed{scope: scope, typ: t, via: k.attributedType(t.Base)}
		}
	}
	return nil
}

// part returns a field or the elements of e, or nil if it has no such part.
func (k *checker) part(e *attributed, step string) *attributed {
	t := e.typ.Elem
	if i := e.typ.FieldIndex(step); i >= 0 {
		t = e.typ.Fields[i].Type
	} else if step != anyElement || t == nil {
		return nil
	}
	inner := &attributed{scope: e.scope.enter(step, "", nil), typ: t, via: k.attributedType(t)}
	if e.via != nil {
		inner.via = k.part(e.via, step)
	}
	return inner
}

// lookup applies the overwriting rules of clause 27.1.2. It also returns what the attributes were written for.
func (e *attributed) lookup(word string, accept func(*syntax.Attribute) bool) ([]*syntax.Attribute, *attributed) {
	if found := e.scope.own(word, accept); found != nil {
		return found, e
	}
	var nearest, overriding []*syntax.Attribute
	var nearestIn, overridingIn *attributeScope
	for outer := e.scope.outer; outer != nil; outer = outer.outer {
		found := outer.own(word, func(a *syntax.Attribute) bool { return a.Modifier != "@local" && accept(a) })
		if found != nil && found[0].Modifier == "override" {
			overriding, overridingIn = found, outer
		} else if found != nil && nearest == nil {
			nearest, nearestIn = found, outer
		}
	}
	if overriding != nil {
		return overriding, &attributed{scope: overridingIn}
	}
	if e.via != nil {
		if found, where := e.via.lookup(word, accept); found != nil {
			return found, where
		}
	}
	return nearest, &attributed{scope: nearestIn}
}

func textsOf(attributes []*syntax.Attribute) []string {
	texts := make([]string, len(attributes))
	for i, attribute := range attributes {
		texts[i] = attribute.Value.Value
	}
	return texts
}

func (e *attributed) texts(word string) []string {
	found, _ := e.lookup(word, func(*syntax.Attribute) bool { return true })
	return textsOf(found)
}

// variants returns the variants for one of e's encodings, or with "" for its only one.
func (e *attributed) variants(encoding string) []string {
	if encodings := e.texts("encode"); encoding == "" && len(encodings) == 1 {
		encoding = encodings[0]
	}
	found, where := e.lookup("variant", func(a *syntax.Attribute) bool {
		return a.Encodings == nil || slices.ContainsFunc(a.Encodings, func(l *syntax.Literal) bool { return l.Value == encoding })
	})
	if found == nil {
		return nil
	}
	// A variant belongs to the encoding that was in force where it was written.
	if theirs := where.texts("encode"); len(theirs) > 0 && !slices.Contains(theirs, encoding) {
		return nil
	}
	return textsOf(found)
}

func (a *attributeScope) implicitOmit() bool {
	return a != nil && slices.Equal((&attributed{scope: a}).texts("optional"), []string{"implicit omit"})
}

// targetsParts reports whether entering a field can make a difference.
func (a *attributeScope) targetsParts() bool {
	return a != nil && slices.ContainsFunc(a.entries, func(e attributeEntry) bool { return len(e.path) > 0 || e.Modifier == "@local" })
}

// applyVariant tells the plain encoding how a type is to be written.
func (k *checker) applyVariant(t *types.Type) {
	if variants := k.attributedType(t).variants(""); len(variants) > 0 {
		t.Variant = variants[0]
	}
}

// withAttributes checks a local definition or a member under its own attributes.
func (c *context) withAttributes(def syntax.Def, check func()) {
	outer := c.attrs
	c.attrs = outer.enter("", "", def.Head().Attributes)
	c.checkAttributes(c.attrs, def.Head().Attributes)
	check()
	c.attrs = outer
}

func (k *checker) attributedSymbol(s *symbol) *attributed {
	switch {
	case s.typ != nil && k.attributes[s.typ] != nil:
		return k.attributedType(s.typ)
	case s.attrs == nil:
		return &attributed{scope: &attributeScope{}, typ: invalidType}
	case s.variable != nil:
		return &attributed{scope: s.attrs, typ: s.variable.Type, via: k.attributedType(s.variable.Type)}
	case s.fn != nil && (s.fn.Kind == ir.TemplateFunc || s.fn.Kind == ir.LocalTemplate):
		return &attributed{scope: s.attrs, typ: s.fn.Result, via: k.attributedType(s.fn.Result)}
	}
	return &attributed{scope: s.attrs, typ: invalidType}
}
