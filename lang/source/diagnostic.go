package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// Diagnostic is one error in the user's input.
type Diagnostic struct {
	Pos     Pos
	Message string
}

// excerptWidth is how much of a very long line is shown on each side of the caret.
const excerptWidth = 120

// Error returns "file:line:column: message", the source line and a caret.
func (d Diagnostic) Error() string {
	if d.Pos.File == nil {
		return d.Message
	}
	before, after := []rune(d.Pos.before()), []rune(d.Pos.after())
	before, after = before[max(0, len(before)-excerptWidth):], after[:min(len(after), excerptWidth)]
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, string(before))
	return Printable(fmt.Sprintf("%s: %s\n%s%s\n%s^", d.Pos, d.Message, string(before), string(after), indent))
}

// Printable replaces the control characters that could steer a terminal. It keeps tabs and line feeds.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Diagnostics collects errors so that all can be reported at once.
type Diagnostics []Diagnostic

// Addf adds an error.
func (ds *Diagnostics) Addf(pos Pos, format string, args ...any) {
	*ds = append(*ds, Diagnostic{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

// Err returns the errors in order of position and without repeats, or nil if there are none.
func (ds Diagnostics) Err() error {
	if len(ds) == 0 {
		return nil
	}
	name := func(d Diagnostic) string {
		if d.Pos.File == nil {
			return ""
		}
		return d.Pos.File.Name
	}
	slices.SortStableFunc(ds, func(a, b Diagnostic) int {
		return cmp.Or(cmp.Compare(name(a), name(b)), cmp.Compare(a.Pos.Offset, b.Pos.Offset))
	})
	return slices.Compact(ds)
}

func (ds Diagnostics) Error() string {
	texts := make([]string, len(ds))
	for i, d := range ds {
		texts[i] = d.Error()
	}
	return strings.Join(texts, "\n")
}

// Suggest returns "; did you mean X?" for the candidate nearest to name, or "" if none is near.
func Suggest(name string, candidates []string) string {
	lower := strings.ToLower(name)
	best, bestDistance := "", min((len(name)+3)/3, 4)+1
	for _, candidate := range candidates {
		if candidate == name || max(len(candidate)-len(name), len(name)-len(candidate)) > bestDistance {
			continue
		}
		distance := levenshtein.ComputeDistance(lower, strings.ToLower(candidate))
		if distance < len(name) && (distance < bestDistance || distance == bestDistance && best != "" && candidate < best) {
			best, bestDistance = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}
