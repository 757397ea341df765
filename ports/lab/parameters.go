package lab

import (
	"errors"
	"slices"
	"strings"

	"tandem/codecs/mtp3"
	"tandem/lang/source"
	"tandem/lang/source/document"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/ports/internal/plain"
)

// Question is a module parameter of a suite: an item of its PICS or PIXIT.
type Question struct {
	Name string
	Doc  string
	Type *types.Type
	// Default is unbound if there is none.
	Default value.Value
}

// Parameter is the lab's answer to a question.
type Parameter struct {
	Name    string
	Pos     source.Pos
	data    *document.Node
	variant mtp3.Variant
}

// Value returns the answer as a value of type t. Its error is a source.Diagnostics.
func (p Parameter) Value(t *types.Type) (value.Value, error) {
	v, errs := p.convert(t)
	return v, errs.Err()
}

func (p Parameter) convert(t *types.Type) (value.Value, source.Diagnostics) {
	v, problems := plain.ConvertIn(p.variant, p.data, t, p.Name, plain.Setting)
	var errs source.Diagnostics
	for _, problem := range problems {
		errs.Addf(p.Pos.File.At(problem.Offset), "%s", problem.Message)
	}
	if errs != nil {
		return value.Value{}, errs
	}
	return v.Freeze(), nil
}

// Values returns the lab's answers by name. An answer to no question is an error.
func (l *Lab) Values(questions []Question) (map[string]value.Value, error) {
	names := make([]string, len(questions))
	for i, question := range questions {
		names[i] = question.Name
	}
	values := map[string]value.Value{}
	var errs source.Diagnostics
	for _, p := range l.Parameters {
		i := slices.Index(names, p.Name)
		if i < 0 {
			errs.Addf(p.Pos, "the suite has no parameter %s%s", p.Name, source.Suggest(p.Name, names))
			continue
		}
		v, wrong := p.convert(questions[i].Type)
		values[p.Name], errs = v, append(errs, wrong...)
	}
	if errs != nil {
		return nil, errs.Err()
	}
	return values, nil
}

// ParseValue reads the VALUE of --set NAME=VALUE. It is written as in a lab file, but needs no quotes.
func ParseValue(name, text string, t *types.Type, variant mtp3.Variant) (value.Value, error) {
	data := &document.Node{Kind: document.Word, Text: text}
	if strings.IndexAny(text, `"[{`) == 0 {
		r := reader{document.Reader{File: &source.File{Text: "value = " + text}}}
		if root := r.Parse(); len(root.Members) == 1 && (!t.Kind.IsText() || text[0] == '"') {
			data = root.Members[0].Value
		}
	}
	v, problems := plain.ConvertIn(variant, data, t, name, plain.Setting)
	if problems != nil {
		return value.Value{}, errors.New(problems[0].Message)
	}
	return v.Freeze(), nil
}
