package types

// Compatible reports whether a value of type from may be used as one of type to (clause 6.3).
// Constraints are left aside: whether they hold depends on the value.
func Compatible(from, to *Type) bool { return compatible(from, to, nil) }

// assumed is the chain of pairs being compared further up, which ends the descent into recursive types.
type assumed struct {
	from, to *Type
	outer    *assumed
}

func compatible(from, to *Type, outer *assumed) bool {
	from, to = from.Root(), to.Root()
	if from == to || from.Kind == Invalid || to.Kind == Invalid || to.Kind == Any {
		return true
	}
	for a := outer; a != nil; a = a.outer {
		if a.from == from && a.to == to {
			return true
		}
	}
	here := &assumed{from, to, outer}
	switch {
	case from.Kind.IsText():
		return to.Kind.IsText()
	case from.Kind == Array && to.Kind == Array:
		return from.Size == to.Size && compatible(from.Elem, to.Elem, here)
	case from.Kind == Array && to.Kind == RecordOf, from.Kind == RecordOf && to.Kind == Array:
		return compatible(from.Elem, to.Elem, here)
	case from.Kind != to.Kind:
		return false
	}
	switch from.Kind {
	case Record, Set:
		return compatibleRecords(from, to, here)
	case Union:
		return compatibleUnions(from, to, here)
	case RecordOf, SetOf:
		return compatible(from.Elem, to.Elem, here)
	case Map:
		return compatible(from.Key, to.Key, here) && compatible(from.Elem, to.Elem, here)
	case Component:
		return compatibleComponents(from, to)
	}
	return from.Kind != Enumerated && from.Kind != Port
}

func compatibleRecords(from, to *Type, here *assumed) bool {
	if len(from.Fields) != len(to.Fields) {
		return false
	}
	for i, field := range from.Fields {
		if field.Optional != to.Fields[i].Optional || !compatible(field.Type, to.Fields[i].Type, here) {
			return false
		}
	}
	return true
}

func compatibleUnions(from, to *Type, here *assumed) bool {
	if from.IsAnytype != to.IsAnytype {
		return false
	}
	for _, field := range from.Fields {
		if i := to.FieldIndex(field.Name); i >= 0 && compatible(field.Type, to.Fields[i].Type, here) {
			return true
		}
	}
	return false
}

// compatibleComponents reports whether from has every member of to, with the same type.
func compatibleComponents(from, to *Type) bool {
	for _, member := range to.Members {
		if i := from.MemberIndex(member.Name); i < 0 || !Same(from.Members[i].Type, member.Type) {
			return false
		}
	}
	return true
}

// MemberIndex returns the position of a component type's member, or -1.
func (t *Type) MemberIndex(name string) int {
	for i, member := range t.Members {
		if member.Name == name {
			return i
		}
	}
	return -1
}

// Same reports whether two types are one under strong typing.
// Arrays written in place are the same if their dimensions and elements are.
func Same(a, b *Type) bool {
	if a.Kind == Array && b.Kind == Array && a.Name == "" && b.Name == "" {
		return a.Low == b.Low && a.Size == b.Size && Same(a.Elem, b.Elem)
	}
	return a == b || a.Kind == Invalid || b.Kind == Invalid
}
