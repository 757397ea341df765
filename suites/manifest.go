package suites

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"unicode"

	"tandem/lang/source"
)

const (
	manifestName   = "suite.toml"
	manifestFormat = 1
)

// Manifest is a suite.toml. A suite with no such file has an empty one.
type Manifest struct {
	Name, Version, Description string
	Reference                  Reference
	Dependencies               []Dependency
	// Library says that the suite is there only for others to depend on.
	Library bool

	file  *source.File // nil if there is none
	order []Word       // of the modules; nil if the manifest gives none
}

// Word is a name or a value as the manifest has it.
type Word struct {
	Text string
	Pos  source.Pos
}

// Reference says how to run the reference IUT.
type Reference struct {
	Labels   []Label
	Profiles []Profile

	main Word
}

// Label is the routing label on the tester's side of a PCO.
// Each point code is a number or the name of a module parameter.
type Label struct{ PCO, OPC, DPC Word }

// Profile is one role of the reference IUT.
type Profile struct {
	Name       string
	Parameters []Answer
}

// Answer gives a module parameter a value, written as for --set.
type Answer struct{ Name, Value Word }

func (r Reference) module() string {
	module, _, _ := strings.Cut(r.main.Text, ".")
	return module
}

func (r Reference) function() string {
	_, function, _ := strings.Cut(r.main.Text, ".")
	return function
}

// ReadManifest reads a suite's manifest alone. Its error is a source.Diagnostics.
func ReadManifest(origin Origin) (*Manifest, error) {
	m, errs := readManifest(origin)
	return m, errs.Err()
}

// readManifest returns as much of the manifest as is right.
func readManifest(origin Origin) (*Manifest, source.Diagnostics) {
	m := &Manifest{}
	file, err := origin.read(manifestName)
	if errors.Is(err, fs.ErrNotExist) {
		return m, nil
	} else if err != nil {
		return m, source.Diagnostics{{Message: err.Error()}}
	}
	m.file = file
	d, root := parseDocument(file)
	if d.errors != nil {
		return m, d.errors
	}
	// The keys of another format would only add noise.
	if format := root.member("format"); format.value != nil && format.value != int64(manifestFormat) {
		d.failf(format, "format %s is not supported; this version of Tandem reads format %d", format.literal(), manifestFormat)
		return m, d.errors
	}
	d.table(root, []string{"format"}, keys{
		"format":      func(node) {},
		"name":        func(n node) { m.Name = d.text(n).Text },
		"version":     func(n node) { m.Version = d.text(n).Text },
		"description": func(n node) { m.Description = d.text(n).Text },
		"modules": func(n node) {
			m.order = []Word{}
			for _, n := range d.array(n) {
				if name := d.text(n); name.Text != "" {
					m.order = append(m.order, name)
				}
			}
		},
		"reference": func(n node) { m.Reference = d.reference(n) },
		"library": func(n node) {
			var isBoolean bool
			if m.Library, isBoolean = n.value.(bool); !isBoolean {
				d.failf(n, "library must be true or false")
			}
		},
		"dependencies": func(n node) {
			for _, n := range d.members(n) {
				m.Dependencies = append(m.Dependencies, d.dependency(n))
			}
		},
	})
	return m, d.errors
}

func (d *document) reference(n node) (r Reference) {
	d.table(n, []string{"main"}, keys{
		"main": func(n node) {
			if r.main = d.text(n); r.main.Text != "" && (r.module() == "" || r.function() == "") {
				d.failf(n, `main must name a module and a function, as in "Node.main"`)
				r.main = Word{}
			}
		},
		"pco": func(n node) {
			for _, n := range d.members(n) {
				label := Label{PCO: Word{n.key, d.pos(n)}}
				d.table(n, []string{"opc", "dpc"}, keys{
					"opc": func(n node) { label.OPC = d.word(n) },
					"dpc": func(n node) { label.DPC = d.word(n) },
				})
				r.Labels = append(r.Labels, label)
			}
		},
		"profile": func(n node) {
			for _, n := range d.array(n) {
				r.Profiles = append(r.Profiles, d.profile(n, r.Profiles))
			}
		},
	})
	return r
}

func (d *document) profile(n node, earlier []Profile) (p Profile) {
	d.table(n, []string{"name"}, keys{
		"name": func(n node) {
			switch p.Name = d.text(n).Text; {
			case strings.ContainsFunc(p.Name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '_' }):
				d.failf(n, "the name of a profile may have only letters, digits, - and _")
			case p.Name != "" && slices.ContainsFunc(earlier, func(other Profile) bool { return other.Name == p.Name }):
				d.failf(n, "there is already a profile %s", p.Name)
			}
		},
		"parameters": func(n node) {
			for _, n := range d.members(n) {
				p.Parameters = append(p.Parameters, Answer{Word{n.key, d.pos(n)}, d.word(n)})
			}
		},
	})
	return p
}
