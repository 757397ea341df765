package audit

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"tandem/lang/source"
	"tandem/lang/value"
)

const (
	valueWidth = 40
	// fieldsShown bounds a list of added fields, which for one message may be all its optional parameters.
	fieldsShown = 6
)

// Summary counts the results of an audit.
type Summary struct {
	Tests int
	// Failing tests do not pass without a fault, and Blind ones notice none.
	Failing, Blind               int
	Faults, Noticed, Open, Holes int
}

// Summarise counts results.
func Summarise(results []Result) Summary {
	s := Summary{Tests: len(results)}
	for _, r := range results {
		switch {
		case r.Verdict != value.Pass:
			s.Failing++
		case r.Noticed() == 0:
			s.Blind++
		}
		s.Faults, s.Noticed = s.Faults+r.Faults, s.Noticed+r.Noticed()
		s.Open, s.Holes = s.Open+len(r.open()), s.Holes+len(r.Holes())
	}
	return s
}

// Sound reports whether there are tests, and each passes and notices a fault.
func (s Summary) Sound() bool { return s.Tests > 0 && s.Failing == 0 && s.Blind == 0 }

func (s Summary) String() string {
	text := fmt.Sprintf("audit: %s, %s: %d noticed, %d left open, %s, %d others unnoticed",
		count(s.Tests, "test"), count(s.Faults, "fault"), s.Noticed, s.Open, count(s.Holes, "hole"), s.Faults-s.Noticed-s.Open-s.Holes)
	if s.Blind > 0 {
		text += "; no fault noticed by " + count(s.Blind, "test")
	}
	if s.Failing > 0 {
		text += "; " + count(s.Failing, "test") + " not audited"
	}
	return text
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (r Result) open() []Fault {
	return slices.DeleteFunc(slices.Clone(r.Unnoticed), func(f Fault) bool { return f.Open == "" })
}

// WriteJSON writes an object for each test.
func WriteJSON(w io.Writer, results []Result) error {
	encoder := json.NewEncoder(w)
	for _, r := range results {
		err := encoder.Encode(struct {
			Test      string  `json:"test"`
			Verdict   string  `json:"verdict"`
			Reason    string  `json:"reason"`
			Faults    int     `json:"faults"`
			Noticed   int     `json:"noticed"`
			Open      int     `json:"open"`
			Holes     int     `json:"holes"`
			Unnoticed []Fault `json:"unnoticed"`
		}{r.Test, r.Verdict.String(), r.Reason, r.Faults, r.Noticed(), len(r.open()), len(r.Holes()), append([]Fault{}, r.Unnoticed...)})
		if err != nil {
			return err
		}
	}
	return nil
}

// WriteText writes each test with its unnoticed faults, then what is left open, then the summary.
// Unless all is set, the fields whose addition goes unnoticed are named once for the suite, and open faults are only counted.
func WriteText(w io.Writer, results []Result, all bool) error {
	var text strings.Builder
	var added, open groups
	for _, r := range results {
		writeResult(&text, r, all)
		for _, f := range r.Unnoticed {
			if f.Open != "" {
				open.add(f.Open, f.Message)
			} else if f.Kind == Added && !all {
				added.add(f.Message, f.Field)
			}
		}
	}
	if added.keys != nil {
		text.WriteString("\nFields that some test would let the IUT add:\n")
	}
	for _, message := range added.keys {
		fmt.Fprintf(&text, "  %s: %s\n", message, abridged(added.distinct(message)))
	}
	if open.keys != nil {
		text.WriteString("\nLeft open by the specification:\n")
	}
	for _, reason := range open.keys {
		fmt.Fprintf(&text, "  %s (%s)\n", reason, count(len(open.members[reason]), "fault"))
	}
	fmt.Fprintf(&text, "\n%s\n", Summarise(results))
	_, err := io.WriteString(w, source.Printable(text.String()))
	return err
}

func writeResult(text *strings.Builder, r Result, all bool) {
	switch {
	case r.Verdict != value.Pass:
		fmt.Fprintf(text, "%s: not audited, since its verdict without a fault is %s\n", r.Test, r.Verdict)
		for line := range strings.Lines(r.Reason) {
			fmt.Fprintf(text, "    %s\n", strings.TrimSuffix(line, "\n"))
		}
	case r.Noticed() == 0:
		fmt.Fprintf(text, "%s: NOTICES NO FAULT, of %d\n", r.Test, r.Faults)
	default:
		fmt.Fprintf(text, "%s: notices %d of %d\n", r.Test, r.Noticed(), r.Faults)
	}
	var lines groups
	for _, f := range r.Unnoticed {
		where := place(f.PCO, f.Number, f.Message)
		switch {
		case !all && (f.Open != "" || f.Kind == Added):
		case f.Open != "":
			lines.add("open "+where, f.describe())
		case f.isHole():
			lines.add("hole "+where, f.describe())
		default:
			lines.add("     "+where, f.describe())
		}
	}
	for _, key := range lines.keys {
		fmt.Fprintf(text, "  %s: %s\n", key, strings.Join(lines.members[key], "; "))
	}
}

// place names a message by its PCO, its type and, if it has one, its number there.
func place(pco string, number int, message string) string {
	if number == 0 {
		return pco + " " + message
	}
	return fmt.Sprintf("%s #%d %s", pco, number, message)
}

func (f Fault) describe() string {
	switch {
	case f.Kind == Inserted:
		return "inserted after " + f.After
	case f.Kind == Swapped:
		return "swapped with the next"
	case f.Old == "":
		return string(f.Kind)
	case f.Old == value.Omit.String():
		return f.Field + " added"
	case f.New == value.Omit.String():
		return f.Field + " omitted"
	}
	return strings.TrimSpace(fmt.Sprintf("%s %s -> %s", f.Field, shortened(f.Old), shortened(f.New)))
}

// shortened keeps the end of a long value, where a string is changed.
func shortened(text string) string {
	if runes := []rune(text); len(runes) > valueWidth {
		return string(runes[:valueWidth/2]) + "…" + string(runes[len(runes)-valueWidth/2:])
	}
	return text
}

func abridged(names []string) string {
	if len(names) > fieldsShown+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:fieldsShown], ", "), len(names)-fieldsShown)
	}
	return strings.Join(names, ", ")
}

// groups keeps its keys in the order in which they came.
type groups struct {
	keys    []string
	members map[string][]string
}

func (g *groups) add(key, member string) {
	if g.members == nil {
		g.members = map[string][]string{}
	}
	if g.members[key] == nil {
		g.keys = append(g.keys, key)
	}
	g.members[key] = append(g.members[key], member)
}

func (g *groups) distinct(key string) []string {
	return slices.Compact(slices.Sorted(slices.Values(g.members[key])))
}
