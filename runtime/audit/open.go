package audit

import (
	"regexp"
	"slices"
	"strings"

	"tandem/lang/source"
	"tandem/lang/source/document"
)

// Exemptions are the faults that a suite's specification leaves open, so that its tests need not notice them.
type Exemptions []exemption

// exemption covers the faults that fit one pattern of each key that it has.
type exemption struct {
	patterns map[string][]pattern
	reason   string
	pos      source.Pos
}

type pattern struct {
	*regexp.Regexp
	key, text string
	pos       source.Pos
}

var kindNames = []string{
	string(Dropped), string(Duplicated), string(Swapped), string(Inserted), string(Changed), string(Omitted), string(Added),
}

// ReadExemptions reads an audit.toml. Its error is a source.Diagnostics.
func ReadExemptions(file *source.File) (Exemptions, error) {
	r := &document.Reader{File: file}
	var all Exemptions
	r.Table(r.Parse(), "the audit file", document.Keys{"open": func(m document.Member) {
		for _, entry := range r.Elements(m) {
			all = append(all, readExemption(r, entry))
		}
	}})
	return all, r.Errors.Err()
}

func readExemption(r *document.Reader, entry document.Member) exemption {
	e := exemption{patterns: map[string][]pattern{}, pos: r.File.At(entry.Offset)}
	read := func(m document.Member) {
		alternatives := []document.Member{m}
		if len(m.Value.Elems) > 0 {
			alternatives = r.Elements(m)
		}
		for _, m := range alternatives {
			text := r.Filled(m)
			if m.Name == "fault" && text != "" && !slices.Contains(kindNames, text) {
				r.Failf(m.Value.Offset, "unknown fault %s%s", m.Value, document.Hint(text, kindNames))
			}
			e.patterns[m.Name] = append(e.patterns[m.Name], pattern{compile(m.Name, text), m.Name, text, r.File.At(m.Value.Offset)})
		}
	}
	r.Table(entry.Value, "[[open]]", document.Keys{
		"test": read, "pco": read, "message": read, "field": read, "fault": read,
		"reason": func(m document.Member) { e.reason = r.Filled(m) },
	}, "reason")
	if entry.Value.Kind == document.Table && e.patterns["field"] == nil && e.patterns["fault"] == nil {
		r.Failf(entry.Offset, "[[open]] needs a field or a fault")
	}
	return e
}

// compile makes * stand for any text, and a field for all that lies within it.
func compile(key, text string) *regexp.Regexp {
	expression := "^" + strings.ReplaceAll(regexp.QuoteMeta(text), `\*`, ".*")
	if key == "field" {
		return regexp.MustCompile(expression + `($|[.\[])`)
	}
	return regexp.MustCompile(expression + "$")
}

// fitting returns the patterns by which e covers a fault, or nil if it does not.
func (e exemption) fitting(r Result, f Fault) (fit []pattern) {
	names := map[string][]string{"test": r.names, "pco": {f.PCO}, "message": {f.Message}, "fault": {string(f.Kind)}}
	if f.Old != "" {
		names["field"] = []string{f.Field}
	}
	for key, patterns := range e.patterns {
		before := len(fit)
		for _, p := range patterns {
			if slices.ContainsFunc(names[key], p.MatchString) {
				fit = append(fit, p)
			}
		}
		if len(fit) == before {
			return nil
		}
	}
	return fit
}

// mark gives each unnoticed fault the reason of the first exemption that covers it.
func (es Exemptions) mark(r Result) {
	for i, f := range r.Unnoticed {
		if j := slices.IndexFunc(es, func(e exemption) bool { return e.fitting(r, f) != nil }); j >= 0 {
			r.Unnoticed[i].Open = es[j].reason
		}
	}
}

// Stale reports, as a source.Diagnostics, the patterns that fit no unnoticed fault in the results of a whole suite.
func (es Exemptions) Stale(results []Result) error {
	var errs source.Diagnostics
	for _, e := range es {
		used := map[pattern]bool{}
		for _, r := range results {
			for _, f := range r.Unnoticed {
				for _, p := range e.fitting(r, f) {
					used[p] = true
				}
			}
		}
		if len(used) == 0 {
			errs.Addf(e.pos, "this entry matches no unnoticed fault")
			continue
		}
		for _, patterns := range e.patterns {
			for _, p := range patterns {
				if !used[p] {
					errs.Addf(p.pos, "the %s %q matches no unnoticed fault", p.key, p.text)
				}
			}
		}
	}
	return errs.Err()
}
