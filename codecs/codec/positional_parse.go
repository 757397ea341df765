package codec

import (
	"slices"

	"tandem/lang/value"
)

// target is where a pointer leads.
type target struct{ start, pointer int }

func (m *positionalMessage) parse(s string, d Dialect) (value.Value, error) {
	v := Blank(m.typ)
	at, err := m.parseFixed(s, v.Elems(), d)
	if err != nil {
		return v, err
	}
	targets, shuffled, err := m.follow(make([]target, 0, 4), s, at)
	if err != nil {
		return v, err
	}
	// Whatever their order, the parts must tile the rest of the message.
	at += len(m.pointers) * m.pointerSize
	for _, t := range targets {
		part := &m.pointers[t.pointer]
		switch {
		case t.start < at:
			err = Errorf(t.start, "%s overlaps what precedes it", m.describe(part.code))
		case t.start > at:
			err = Errorf(at, "there is a gap before %s", m.describe(part.code))
		case part.slot == nil:
			at, err = m.parseOptional(s, at, v, d)
		default:
			at, err = m.parseVariable(s, at, part.slot, v.Elems(), d)
		}
		if err != nil {
			return v, err
		}
	}
	if at < len(s) {
		return v, Errorf(at, "octets follow the end of the message")
	}
	if shuffled {
		codes := make([]int, len(targets))
		for i, t := range targets {
			codes[i] = m.pointers[t.pointer].code
		}
		Note(wireOf(v), m.wire, placeOrder, m.list(codes))
	}
	return v, nil
}

// parseFixed reads up to the pointers, and returns their offset.
func (m *positionalMessage) parseFixed(s string, fields []value.Value, d Dialect) (at int, err error) {
	if err := m.head.parse(s, fields[fieldEnvelope+1:]); err != nil {
		return 0, err
	}
	at = m.head.size + 1
	for i := range m.fixed {
		p := &m.fixed[i]
		size := p.fixedSize()
		switch {
		case at+size > len(s):
			return 0, Errorf(len(s), "the message ends within %s", p.Name)
		case p.Inline != nil:
			err = p.Inline.parse(s[at:], fields[p.field:])
		default:
			fields[p.field], err = p.Format.Parse(s[at:at+size], d)
		}
		if err != nil {
			return 0, Within(p.Name, at, err)
		}
		at += size
	}
	return at, nil
}

func (s *slot) fixedSize() int {
	if s.Inline != nil {
		return s.Inline.size
	}
	return s.Format.Size
}

// follow appends where the pointers at offset first lead, nearest first, and reports whether that is not their own order.
func (m *positionalMessage) follow(targets []target, s string, first int) (_ []target, shuffled bool, err error) {
	if first+len(m.pointers)*m.pointerSize > len(s) {
		return nil, false, Errorf(len(s), "the message ends within its pointers")
	}
	for i := range m.pointers {
		at, code := first+i*m.pointerSize, m.pointers[i].code
		distance := int(LowFirst.Read(s[at : at+m.pointerSize]))
		start := m.pointerBase(first, i) + distance
		switch {
		case distance == 0 && code == optionalPart:
			continue
		case distance == 0:
			return nil, false, Errorf(at, "the mandatory parameter %s is missing", m.describe(code))
		case start >= len(s):
			return nil, false, Errorf(at, "the pointer to %s leads beyond the message", m.describe(code))
		}
		shuffled = shuffled || i > 0 && start < targets[i-1].start
		targets = append(targets, target{start, i})
	}
	if shuffled {
		slices.SortStableFunc(targets, func(a, b target) int { return a.start - b.start })
	}
	return targets, shuffled, nil
}

// contents returns the bounds of the parameter whose length, of that size, is at offset at.
func (m *positionalMessage) contents(s string, at, size, code int) (start, end int, err error) {
	if start = at + size; start > len(s) {
		return 0, 0, Errorf(len(s), "%s: the message ends within the length", m.describe(code))
	}
	if end = start + int(LowFirst.Read(s[at:start])); end > len(s) {
		return 0, 0, Errorf(at, "%s: the length is %d, but the message ends after %d", m.describe(code), end-start, len(s)-start)
	}
	return start, end, nil
}

func (m *positionalMessage) parseVariable(s string, at int, p *slot, fields []value.Value, d Dialect) (int, error) {
	start, end, err := m.contents(s, at, p.lengthSize(), p.Code)
	if err != nil {
		return 0, err
	}
	if fields[p.field], err = p.Format.Parse(s[start:end], d); err != nil {
		return 0, Within(p.Name, start, err)
	}
	return end, nil
}

func (m *positionalMessage) parseOptional(s string, at int, v value.Value, d Dialect) (int, error) {
	received := receiver{tagged: m.optional, fields: v.Elems()}
	codes := make([]int, 0, 8)
	for at < len(s) && s[at] != optionalPart {
		code := int(s[at])
		start, end, err := m.contents(s, at+1, 1, code)
		if err != nil {
			return 0, err
		}
		if err := received.take(code, s[start:end], start, d); err != nil {
			return 0, err
		}
		codes, at = append(codes, code), end
	}
	switch {
	case at == len(s):
		return 0, Errorf(at, "the optional part has no end octet")
	case len(codes) == 0:
		Note(wireOf(v), m.wire, placeEnd, value.Bool(true))
	case received.shuffled:
		Note(wireOf(v), m.wire, placeOptionalOrder, m.list(codes))
	}
	return at + 1, received.finish(at)
}
