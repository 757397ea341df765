package audit

import (
	"slices"

	"tandem/lang/ir"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/runtime/port"
)

// Kind is a way in which an IUT can be wrong.
type Kind string

// The faults of a whole message, and then those of one field.
const (
	Dropped    Kind = "dropped"
	Duplicated Kind = "duplicated"
	Swapped    Kind = "swapped" // with the next on its PCO
	Inserted   Kind = "inserted"

	Changed Kind = "changed"
	Omitted Kind = "omitted"
	Added   Kind = "added"
)

// Fault is one thing wrong in what the IUT sends.
type Fault struct {
	Kind    Kind   `json:"fault"`
	PCO     string `json:"pco"`
	Message string `json:"message"`
	// Number counts the messages that arrive on the PCO, from 1. An inserted message has none.
	Number int `json:"number,omitempty"`
	// After says when a message is inserted.
	After string `json:"after,omitempty"`
	Field string `json:"field,omitempty"`
	Old   string `json:"old,omitempty"`
	New   string `json:"new,omitempty"`
	// Open is the suite's reason why its tests need not notice, if it gives one.
	Open string `json:"open,omitempty"`

	message port.Message // what the fault delivers
	sends   int          // how many messages the test has sent when one is inserted
	steps   []int        // the way to Field
	// isSeparable says that nothing but Field differs in the message, so other faults can be put in beside it.
	isSeparable bool
}

// withoutValues returns what a report needs of the fault.
func (f Fault) withoutValues() Fault {
	f.message, f.steps = port.Message{}, nil
	return f
}

// isHole leaves out the faults that specifications seldom rule out, such as one more optional parameter.
func (f Fault) isHole() bool {
	return f.Open == "" && (f.Kind == Dropped || f.Kind == Changed || f.Kind == Omitted)
}

// record is what crossed the PCOs in a run without a fault.
type record struct {
	attached []string
	sent     []passage
	heard    map[string][]passage
}

// passage is a message that crossed a PCO after the test had sent so many.
type passage struct {
	port.Message
	pco   string
	sends int
}

type carrier = func(original *port.Message, changed port.Message) (port.Message, bool)

func same(a, b port.Message) bool { return a.Type == b.Type && value.Equal(a.Value, b.Value) }

func (r record) faults(test *ir.Func, carry carrier) (faults []Fault) {
	for _, pco := range r.attached {
		heard := r.heard[pco]
		for i, p := range heard {
			at := Fault{PCO: pco, Message: p.Type.String(), Number: i + 1, message: p.Message}
			kinds := []Kind{Dropped, Duplicated}
			if i+1 < len(heard) && !same(p.Message, heard[i+1].Message) {
				kinds = append(kinds, Swapped)
			}
			for _, at.Kind = range kinds {
				faults = append(faults, at)
			}
			faults = append(faults, fieldFaults(at, carry)...)
		}
		faults = append(faults, r.insertions(pco, r.plausible(pco, test, carry))...)
	}
	return faults
}

// insertions answer each message of the test with one too many, whether an answer or silence is due.
// A test that sends nothing gets its message at the start.
func (r record) insertions(pco string, plausible []port.Message) (faults []Fault) {
	for sends := min(1, len(r.sent)); sends <= len(r.sent); sends++ {
		// The very message that comes next would only be a duplicate.
		next := slices.IndexFunc(r.heard[pco], func(p passage) bool { return p.sends >= sends })
		i := slices.IndexFunc(plausible, func(m port.Message) bool { return next < 0 || !same(m, r.heard[pco][next].Message) })
		if i < 0 {
			continue
		}
		fault := Fault{Kind: Inserted, PCO: pco, Message: plausible[i].Type.String(), After: "the start", message: plausible[i], sends: sends}
		if sends > 0 {
			fault.After = r.describeSent(sends - 1)
		}
		faults = append(faults, fault)
	}
	return faults
}

func (r record) describeSent(i int) string {
	number := 0
	for _, p := range r.sent[:i+1] {
		if p.pco == r.sent[i].pco {
			number++
		}
	}
	return "sending " + place(r.sent[i].pco, number, r.sent[i].Type.String())
}

// plausible returns messages that could arrive on a PCO, the likeliest first: those that did,
// those of the dialogue that the PCO can carry, and one of each of its first two types.
func (r record) plausible(name string, test *ir.Func, carry carrier) (messages []port.Message) {
	var in []*types.Type
	for _, pco := range slices.Concat(test.Uses, test.Watches) {
		if pco.Name == name {
			in = pco.Type.Messages.In
		}
	}
	seen := slices.Clone(r.heard[name])
	for _, other := range r.attached {
		seen = append(seen, r.heard[other]...)
	}
	for _, p := range append(seen, r.sent...) {
		if slices.Contains(in, p.Type) {
			messages = append(messages, p.Message)
		}
	}
	enough := len(messages) + 2
	for _, t := range in {
		for _, v := range samples(t, 0) {
			if m, ok := carry(nil, port.Message{Type: t, Value: v.Freeze()}); ok {
				m.Value.Freeze()
				messages = append(messages, m)
				break
			}
		}
		if len(messages) == enough {
			break
		}
	}
	return messages
}
