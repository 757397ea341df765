package pattern

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"tandem/lang/value"
)

func TestMatching(t *testing.T) {
	as := func(n int) string { return strings.Repeat("a", n) }
	for _, test := range []struct {
		pattern string
		yes, no []string
	}{
		{``, []string{""}, []string{"a"}},
		{`a?c*`, []string{"abc", "a\ncde", "aűc"}, []string{"ac", "xabc"}},
		{`a.$^{x}`, []string{"a.$^{x}"}, []string{"ab$^{x}"}},
		{`ab|cd`, []string{"ab", "cd"}, []string{"abcd", "abd", "ab\n"}},
		{`(ab)+c#2`, []string{"abcc", "ababcc"}, []string{"cc", "abc"}},
		{`a#(2, 3)b#(,1)c#(1,)d#()`, []string{"aac", "aaabccdd"}, []string{"ac", "aaaac", "aabbc", "aa"}},
		{`a#12`, []string{"a2"}, []string{as(12)}},
		{`[^a-c\d][x-][-?*]`, []string{"dx-", "\n-*"}, []string{"bx-", "1x-", "dxa"}},
		{`[\]\\^]`, []string{"]", `\`, "^"}, []string{"["}},
		{`\d\w\t\r\n\s`, []string{"1a\t\r\v "}, []string{"1_\t\r\v ", "1a\t\r  "}},
		{`\?\*\"\y`, []string{`?*"y`}, []string{`a*"y`}},
		{`*\bto\b*`, []string{"up to it"}, []string{"a stop"}},
		{`\q{0, 0, 1, 113}[\q{U+170}-\q{U0172}]\q{U41,u42}`, []string{"űŲAB"}, []string{"űaAB"}},
		{`a#(2500)`, []string{as(2500)}, []string{as(2499), as(2501)}},
		{`a#(1001,2001)`, []string{as(1001), as(2001)}, []string{as(1000), as(2002)}},
		{`a#(1500,)`, []string{as(1500), as(4000)}, []string{as(1499)}},
		{`(a#(70))#(30,31)`, []string{as(2100), as(2170)}, []string{as(2101), as(2240)}},
	} {
		template := Template(test.pattern, false)
		for _, text := range slices.Concat(test.yes, test.no) {
			if want := slices.Contains(test.yes, text); value.Match(value.Text(text), template) != want {
				t.Errorf("%s on %.20q (%d long): want %t", template, text, len(text), want)
			}
		}
	}
	if text := value.Text("AbŰ"); !value.Match(text, Template("a[A-C]ű", true)) || value.Match(text, Template("a[A-C]ű", false)) {
		t.Error("case must be ignored with @nocase, and only then")
	}
}

func TestBadPatterns(t *testing.T) {
	for text, want := range map[string]string{
		`(a`: "has no )", `a)`: "has no (", `[a`: "has no ]", `[a-`: "has no ]", `[]`: "empty", `[z-a]`: "backwards",
		`[a-\d]`: "one character", `[\b]`: "in a set", `+a`: "nothing before", `a|#2`: "nothing before", `a#x`: "needs one digit",
		`a#(3,2)`: "at most 2", `a\`: "lone", `\q{1,2}`: "needs {group", `\q{0,0,0,256}`: "over 255", `\q{1,0,0,0}`: "not supported",
		`\N{x}`: "only in the text", `a#(99999999999999999999)`: "limit", `(a#(1000))#(1000)`: "limit",
		strings.Repeat("(", 5000): "nested", "a" + strings.Repeat("+", 5000): "nested",
	} {
		if err := value.Try(func() { Template(text, false) }); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}

func TestSplit(t *testing.T) {
	for text, want := range map[string][]Part{
		`a{b}c`:            {{Text: "a"}, {Ref: "b", Offset: 2}, {Text: "c", Offset: 4}},
		`{\m.x}\N{T}`:      {{Ref: "m.x", Literal: true, Offset: 2}, {Ref: "T", Set: true, Offset: 9}},
		`[{a}\N{b}]`:       {{Text: "[{a}"}, {Ref: "b", Set: true, Offset: 7, inBrackets: true}, {Text: "]", Offset: 9}},
		`\{a}\q{U41}{1}{a`: {{Text: `\{a}\q{U41}{1}{a`}},
		`\\{a[1]}`:         {{Text: `\\`}, {Ref: "a[1]", Offset: 3}},
	} {
		if got, err := Split(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	if _, err := Split(`a\Nb`); err == nil {
		t.Error(`\N without a reference was accepted`)
	}
}

func TestInsert(t *testing.T) {
	text := value.Text
	letters := value.Mechanism(value.KindOneOf, value.Range(text("a"), text("d"), true, false), text("^"))
	for _, test := range []struct {
		pattern        string
		v              value.Value
		yes, no, fault string
	}{
		{pattern: `{x}!`, v: text("a?"), yes: "ab!", no: "a!"},
		{pattern: `{\x}`, v: text("a?[\n"), yes: "a?[\n", no: "ab[\n"},
		{pattern: `{x}{x}`, v: Template(`\d`, false), yes: "12", no: "1"},
		{pattern: `\N{x}+`, v: letters, yes: "b^d", no: "a"},
		{pattern: `[^\N{x}z]`, v: letters, yes: "a", no: "^"},
		{pattern: `[\N{x}-e]`, v: text("c"), yes: "d", no: "-"},
		{pattern: `\N{x}`, v: value.Any, yes: "ű", no: "ab"},
		{pattern: `\N{x}`, v: text("ab"), fault: "single characters"},
		{pattern: `\N{x}`, v: value.Between(1, 2), fault: "set of characters"},
		{pattern: `{x}`, v: letters, fault: "only to a character string"},
		{pattern: `{x}`, fault: "not initialised"},
	} {
		var template value.Value
		err := value.Try(func() {
			parts, _ := Split(test.pattern)
			joined := ""
			for _, part := range parts {
				if joined += part.Text; part.Ref != "" {
					joined += Insert(part, test.v)
				}
			}
			template = Template(joined, false)
		})
		switch {
		case test.fault != "" || err != nil:
			if err == nil || test.fault == "" || !strings.Contains(err.Error(), test.fault) {
				t.Errorf("%s with %s: got %v, want %q", test.pattern, test.v, err, test.fault)
			}
		case !value.Match(text(test.yes), template) || value.Match(text(test.no), template):
			t.Errorf("%s must match %q and not %q", template, test.yes, test.no)
		}
	}
}

func TestProperties(t *testing.T) {
	p := Compile("\"(a|bcd)#(2,3)\x1b\\q{U171}", true)
	if low, high := p.Lengths(); low != 5 || high != 12 || !p.Universal() || Compile("a*", false).Universal() {
		t.Errorf("got lengths %d to %d, universal %t", low, high, p.Universal())
	}
	if want := `pattern @nocase """(a|bcd)#(2,3)\q{0,0,0,27}\q{U171}"`; p.String() != want {
		t.Errorf("got %s", p)
	}
	text := value.Text(strings.Repeat("a", 1499) + "űz")
	for n, want := range []string{"ű", "z"} {
		if got := Compile(`(?)#(1500)(z)`, false).Group(text, n); got.Text() != want {
			t.Errorf("group %d is %s, want %s", n, got, want)
		}
	}
}

func TestCacheIsSharedAndBounded(t *testing.T) {
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			for i := range cacheBudget/entryCost + 10 {
				if text := fmt.Sprint(i); !Compile(text, false).Matches(value.Text(text)) {
					t.Errorf("%s does not match itself", text)
				}
			}
		})
	}
	all.Wait()
	if n := len(compiled.patterns); n > cacheBudget/entryCost {
		t.Errorf("the cache holds %d patterns", n)
	}
}

func FuzzTemplate(f *testing.F) {
	f.Add(`(a|[^\d-]\q{U41})#(1,2)\N{x}{y}`)
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = Split(text)
		_ = value.Try(func() { Template(text, false) }) // anything but a fault panics
		if v := value.Runes([]rune(text)); len(text) < 1000 && !value.Match(v, Template(Escape(v.Runes()), false)) {
			t.Errorf("%q does not match its own escaped form", text)
		}
	})
}
