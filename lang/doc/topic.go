package doc

import (
	"fmt"
	"slices"
	"strings"

	"tandem/lang/source"
	"tandem/lang/types"
)

// topic is something that has a page: the index, a module, or what a dotted path leads to from there.
type topic struct {
	name, path string
	text       func() string
	parts      func() []topic
}

func (t topic) child(name string) topic {
	return topic{name: name, path: strings.TrimPrefix(t.path+"."+name, "."), parts: func() []topic { return nil }}
}

func indexTopic(modules []*types.Module) topic {
	root := topic{text: func() string { return index(modules) }}
	root.parts = func() (parts []topic) {
		for _, m := range modules {
			part := root.child(m.Name)
			part.text, part.parts = func() string { return module(m) }, func() []topic { return part.definitions(m) }
			parts = append(parts, part)
		}
		return parts
	}
	return root
}

func (t topic) definitions(m *types.Module) (parts []topic) {
	for _, typ := range m.Types {
		part := t.child(typ.Name)
		part.text, part.parts = func() string { return Type(part.path, typ) }, func() []topic { return part.members(typ) }
		parts = append(parts, part)
	}
	for _, c := range m.Constants {
		part := t.child(c.Name)
		part.text = func() string { return constant(part.path, c) }
		parts = append(parts, part)
	}
	return parts
}

func (t topic) members(typ *types.Type) (parts []topic) {
	typ = element(typ)
	for _, f := range typ.Fields {
		part := t.child(f.Name)
		part.text, part.parts = func() string { return Field(part.path, typ, f) }, func() []topic { return part.members(f.Type) }
		parts = append(parts, part)
	}
	for i := range typ.Items {
		part := t.child(typ.Items[i].Name)
		part.text = func() string { return Item(typ, &typ.Items[i]) }
		parts = append(parts, part)
	}
	return parts
}

// named returns the topics of that name or, failing that, of that name in another case.
func named(topics []topic, name string) []topic {
	exact := slices.DeleteFunc(slices.Clone(topics), func(t topic) bool { return t.name != name })
	if len(exact) > 0 {
		return exact
	}
	return slices.DeleteFunc(slices.Clone(topics), func(t topic) bool { return !strings.EqualFold(t.name, name) })
}

func find(modules []*types.Module, path string) (topic, error) {
	at := indexTopic(modules)
	for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
		candidates := at.parts()
		if at.path == "" && len(named(candidates, name)) == 0 {
			for _, m := range at.parts() {
				candidates = append(candidates, m.parts()...)
			}
		}
		found := named(candidates, name)
		if len(found) != 1 {
			return at, at.lacks(name, found, candidates)
		}
		at = found[0]
	}
	return at, nil
}

func (t topic) lacks(name string, found, candidates []topic) error {
	var paths, names []string
	for _, each := range found {
		paths = append(paths, each.path)
	}
	for _, each := range candidates {
		names = append(names, each.name)
	}
	hint := source.Suggest(name, names)
	if hint == "" && len(candidates) > 0 {
		hint = fmt.Sprintf("; %q lists what there is", strings.TrimSpace("tandem doc "+t.path))
	}
	switch {
	case paths != nil:
		return fmt.Errorf("%s is ambiguous; write %s", name, strings.Join(paths, " or "))
	case t.path == "":
		return fmt.Errorf("there is no built-in module or type %s%s", name, hint)
	}
	return fmt.Errorf("%s has no %s%s", t.path, name, hint)
}

// Lookup describes what a path such as SCCP.UDTS.cause leads to. The empty path lists the modules.
// Case matters only to tell two names apart, and the module may be left out if only one has the type.
func Lookup(modules []*types.Module, path string) (string, error) {
	found, err := find(modules, path)
	if err != nil {
		return "", err
	}
	return found.text(), nil
}

// Names returns the names that may follow a path.
func Names(modules []*types.Module, path string) (names []string) {
	if found, err := find(modules, path); err == nil {
		for _, part := range found.parts() {
			names = append(names, part.name)
		}
	}
	return names
}
