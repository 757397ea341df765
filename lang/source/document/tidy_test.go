package document

import (
	"fmt"
	"strings"
	"testing"

	"tandem/lang/source"
)

func TestHabits(t *testing.T) {
	for text, want := range map[string]string{
		"a = Yes\nb = n # y\nc = TRUE\nd = 1":            "a=Yes@1:5 b=n@2:5 c=true@3:5 d=1@4:5",
		"a\u00a0=\u00a0Y\n\u202fb\u00a0=\u00a02":         "a=Y@1:5 b=2@2:6",
		"a = \"x = yes\u00a0“y”\" # = no “z”\nb = 'N=y'": "a=x = yes\u00a0“y”@1:5 b=N=y@2:5",
		"a = 1\nb = “x”":                                 `lab.toml:2:5: “ is a curly quote`,
		"a = Y\nb = yesterday":                           "lab.toml:2:5: not valid TOML",
	} {
		r := Reader{File: source.NewFile("lab.toml", []byte(text))}
		var got []string
		for _, m := range r.Parse().Members {
			pos := r.File.At(m.Value.Offset)
			got = append(got, fmt.Sprintf("%s=%s@%d:%d", m.Name, m.Value.Text, pos.Line(), pos.Column()))
		}
		if err := r.Errors.Err(); err != nil {
			got = []string{err.Error()}
		}
		if joined := strings.Join(got, " "); !strings.HasPrefix(joined, want) {
			t.Errorf("%q: got %q, want %q", text, joined, want)
		}
	}
}
