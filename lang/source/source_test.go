package source

import "testing"

func TestNewFileDecodes(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":                         "aé\n",
		"UTF-8 with mark":               "\xEF\xBB\xBFaé\r\n",
		"Windows-1252":                  "a\xE9\r",
		"UTF-8, marked, one stray byte": "\xEF\xBB\xBFa\xE9\n",
		"UTF-16LE":                      "a\x00\xE9\x00\n\x00",
		"UTF-16BE, marked":              "\xFE\xFF\x00a\x00\xE9\x00\r\x00\n",
	} {
		if got := NewFile(name, []byte(data)).Text; got != "aé\n" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestPositions(t *testing.T) {
	f := NewFile("f", []byte("a\néb\n"))
	for _, test := range []struct {
		pos  Pos
		want string
	}{
		{Pos{}, "-"}, {f.At(-1), "f:1:1"}, {f.At(1), "f:1:2"}, {f.At(4), "f:2:2"}, {f.At(99), "f:3:1"}, {f.AtLine(2, 3), "f:2:2"},
	} {
		if got := test.pos.String(); got != test.want {
			t.Errorf("got %s, want %s", got, test.want)
		}
	}
}

func TestDiagnostics(t *testing.T) {
	f := NewFile("f", []byte("x\x1b\n\té y"))
	var all Diagnostics
	if all.Err() != nil {
		t.Error("no diagnostics must be no error")
	}
	all.Addf(f.At(7), "second")
	all.Addf(f.At(0), "first")
	all.Addf(f.At(7), "second")
	if got, want := all.Err().Error(), "f:1:1: first\nx\uFFFD\n^\nf:2:4: second\n\té y\n\t  ^"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSuggest(t *testing.T) {
	for name, want := range map[string]string{"caled": "; did you mean called?", "SSN": "; did you mean ssn?", "x": "", "label": ""} {
		if got := Suggest(name, []string{"calling", "called", "ssn", "y"}); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
