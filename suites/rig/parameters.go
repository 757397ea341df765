package rig

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"tandem/codecs/mtp3"
	"tandem/lang/check"
	"tandem/lang/ir"
	"tandem/lang/source"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/ports/lab"
	"tandem/suites"
)

// answer is a value for every module parameter called NAME, or for the one that is Module.NAME.
type answer struct {
	name string
	read func(*types.Type, mtp3.Variant) (value.Value, error)
}

func qualified(parameter *ir.Var) string { return parameter.Module + "." + parameter.Name }

func named(name string) func(*ir.Var) bool {
	return func(parameter *ir.Var) bool { return name == parameter.Name || name == qualified(parameter) }
}

func parametersOf(modules []*ir.Module) (parameters []*ir.Var) {
	for _, module := range modules {
		parameters = append(parameters, module.Parameters...)
	}
	return parameters
}

// questions returns the parameters under both their names.
func questions(parameters []*ir.Var) (all []lab.Question) {
	for _, p := range parameters {
		all = append(all, lab.Question{Name: p.Name, Type: p.Type}, lab.Question{Name: qualified(p), Type: p.Type})
	}
	return all
}

// unknown returns a complaint if no parameter has that name, or else "".
func unknown(name string, parameters []*ir.Var) string {
	if slices.ContainsFunc(parameters, named(name)) {
		return ""
	}
	var names []string
	for _, question := range questions(parameters) {
		names = append(names, question.Name)
	}
	return "the suite has no parameter " + name + source.Suggest(name, names)
}

func resolve(parameters []*ir.Var, answers []answer, variant mtp3.Variant) (map[*ir.Var]value.Value, error) {
	values := map[*ir.Var]value.Value{}
	var errs []error
	for _, a := range answers {
		for _, parameter := range parameters {
			if !named(a.name)(parameter) {
				continue
			}
			v, err := a.read(parameter.Type, variant)
			if err != nil {
				errs = append(errs, err)
				break
			}
			values[parameter] = v
		}
	}
	return values, errors.Join(errs...)
}

func labAnswers(l *lab.Lab) (answers []answer) {
	for _, p := range l.Parameters {
		answers = append(answers, answer{p.Name, func(t *types.Type, _ mtp3.Variant) (value.Value, error) { return p.Value(t) }})
	}
	return answers
}

func parseSettings(settings []string, parameters []*ir.Var) (answers []answer, err error) {
	for _, setting := range settings {
		name, text, ok := strings.Cut(setting, "=")
		name = strings.TrimSpace(name)
		complaint := unknown(name, parameters)
		if !ok {
			complaint = "write NAME=VALUE"
		}
		failure := func(complaint string) error { return fmt.Errorf("--set %s: %s", setting, complaint) }
		if complaint != "" {
			err = errors.Join(err, failure(complaint))
		}
		answers = append(answers, textAnswer(name, text, failure))
	}
	return answers, err
}

func profileAnswers(profile suites.Profile, parameters []*ir.Var) (answers []answer, err error) {
	var errs source.Diagnostics
	for _, p := range profile.Parameters {
		if complaint := unknown(p.Name.Text, parameters); complaint != "" {
			errs.Addf(p.Name.Pos, "%s", complaint)
		}
		answers = append(answers, textAnswer(p.Name.Text, p.Value.Text, func(complaint string) error {
			return source.Diagnostics{{Pos: p.Value.Pos, Message: complaint}}
		}))
	}
	return answers, errs.Err()
}

func textAnswer(name, text string, failure func(complaint string) error) answer {
	return answer{name, func(t *types.Type, variant mtp3.Variant) (value.Value, error) {
		v, err := parseValue(name, text, t, variant)
		if err != nil {
			return v, failure(err.Error())
		}
		return v, nil
	}}
}

// parseValue reads a value as a lab file would have it, or in the language's notation.
func parseValue(name, text string, t *types.Type, variant mtp3.Variant) (value.Value, error) {
	lenient, lenientErr := lab.ParseValue(name, text, t, variant)
	// The lab file's reading comes first, so that a point code such as 2-10-3 is no subtraction.
	// But it takes anything for text, and there the quotes tell.
	if lenientErr == nil && (!t.Kind.IsText() || !strings.HasPrefix(text, `"`)) {
		return lenient, nil
	}
	exact, err := check.Constant(&source.File{Name: name, Text: text}, t)
	diagnostics, _ := errors.AsType[source.Diagnostics](err)
	switch {
	case err == nil:
		return exact.Freeze(), nil
	case lenientErr == nil || !strings.Contains(text, ":=") && !strings.HasPrefix(text, "'"):
		return lenient, lenientErr
	case len(diagnostics) > 0:
		return exact, errors.New(diagnostics[0].Message)
	}
	return exact, err
}
