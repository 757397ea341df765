package document

import (
	"maps"
	"slices"
	"strings"

	"tandem/lang/source"
)

// Reader takes settings from a TOML file, and collects what is wrong with them.
type Reader struct {
	File   *source.File
	Errors source.Diagnostics
}

// Failf notes an error at an offset in the file.
func (r *Reader) Failf(offset int, format string, args ...any) {
	r.Errors.Addf(r.File.At(offset), format, args...)
}

// Wrong notes that m's value is not what it should be.
func (r *Reader) Wrong(m Member, want string) {
	r.Failf(m.Value.Offset, "%s must be %s, not %s", m.Name, want, m.Value)
}

// Keys says how to read each key that a table may have.
type Keys map[string]func(Member)

// Table reads the keys of a table in the order of the file. Messages call the table what.
func (r *Reader) Table(n *Node, what string, known Keys, required ...string) {
	for _, m := range r.Members(n, what) {
		if read := known[m.Name]; read != nil {
			read(m)
		} else {
			r.Failf(m.Offset, "unknown key %s in %s%s", m.Name, what, Hint(m.Name, slices.Sorted(maps.Keys(known))))
		}
	}
	for _, key := range required {
		if n.Kind == Table && n.Get(key) == nil {
			r.Failf(n.Offset, "%s lacks the key %s", what, key)
		}
	}
}

// Hint suggests the nearest of the names, or else lists them.
func Hint(name string, names []string) string {
	if suggestion := source.Suggest(name, names); suggestion != "" || len(names) == 0 {
		return suggestion
	}
	return "; the choices are " + strings.Join(names, ", ")
}

// Members returns the members of a table that may have any keys.
func (r *Reader) Members(n *Node, what string) []Member {
	if n.Kind != Table {
		r.Failf(n.Offset, "%s must be a table, not %s", what, n)
	}
	return n.Members
}

// Elements returns the elements of an array, each under the array's name.
func (r *Reader) Elements(m Member) (elements []Member) {
	if m.Value.Kind != Array {
		r.Wrong(m, "an array")
	}
	for _, elem := range m.Value.Elems {
		elements = append(elements, Member{m.Name, elem.Offset, elem})
	}
	return elements
}

// Text returns m's value if it is text.
func (r *Reader) Text(m Member) (string, bool) {
	if m.Value.Kind != Text {
		r.Wrong(m, "text in quotes")
		return "", false
	}
	return m.Value.Text, true
}

// Filled returns m's value, which must be text that is not blank.
func (r *Reader) Filled(m Member) string {
	text, ok := r.Text(m)
	if ok && strings.TrimSpace(text) == "" {
		r.Failf(m.Value.Offset, "%s must not be empty", m.Name)
		return ""
	}
	return text
}
