package gitrepo

import (
	"fmt"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"https://example.org/a/b.git#v1.0":        "https://example.org/a/b.git#v1.0 is b",
		"git+https://u:secret@example.org/b/#x/y": "https://example.org/b/#x/y is b",
		"git@example.org:b.git#main:suites/sccp/": "git@example.org:b.git#main:suites/sccp is sccp",
		"file:///a/b/.git#abcdef0":                "file:///a/b/.git#abcdef0 is b",
		"https://u:secret@example.org/b":          "https://example.org/b needs a revision",
		"ext::helper#v1":                          "a git URL must be one of",
		"https::helper#v1":                        "a git URL must be one of",
		"helper://example.org#v1":                 "a git URL must be one of",
		"-u@example.org:b#v1":                     "a git URL must be one of",
		"file:///a#--all":                         "is not a tag, a branch or a commit",
		"file:///a#v1^":                           "is not a tag, a branch or a commit",
		"file:///a#v1:../b":                       "not within the repository",
		"file:///a#v1:/b":                         "not within the repository",
	} {
		a, err := Parse(text)
		got := fmt.Sprint(err)
		if err == nil {
			got = a.String() + " is " + a.Name()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
	for _, text := range []string{"q786", `C:\suites`, "a/b#c", "suite@2"} {
		if IsAddress(text) {
			t.Errorf("%s is taken for a URL", text)
		}
	}
}
