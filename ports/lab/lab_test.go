package lab

import (
	"errors"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"tandem/codecs/mtp3"
	"tandem/lang/source"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/ports/internal/porttest"
	"tandem/runtime/port"
)

func testPCOs() []port.PCO {
	pcos := []port.PCO{porttest.UpperTester()}
	for _, letter := range "BCDEFG" {
		pcos = append(pcos, port.PCO{Name: "LA" + string(letter), Protocol: "SCCP"})
	}
	return pcos
}

func testQuestions() []Question {
	data := porttest.Data(porttest.UpperTester(), 0xAB)
	return []Question{
		{Name: "Transfers", Doc: "Does it\r\ntransfer?\x00", Type: types.Basic(types.Boolean), Default: value.Bool(true)},
		{Name: "Data", Type: data.Type, Default: data.Value},
		{Name: "Name", Type: types.Basic(types.Universal), Default: value.Text("é \"q\"\n\x7F")},
		{Name: "Time", Type: types.Basic(types.Float), Default: value.Float(1e-9)},
	}
}

func readFile(t testing.TB, name string) *source.File {
	data, err := os.ReadFile("testdata/" + name)
	porttest.Check(t, err)
	return source.NewFile(name, data)
}

func fileOf(text string) *source.File { return source.NewFile("lab.toml", []byte(text)) }

func TestExample(t *testing.T) {
	l, err := LoadFor(readFile(t, "osmo-stp.toml"), testPCOs(), testQuestions())
	porttest.Check(t, err)
	b := l.bindings[1]
	if l.IUT != "osmo-stp" || l.Expect != 2*time.Second || l.Quiet != time.Second/2 || l.Parameters[0].Pos.Line() != 23 ||
		b.label != (mtp3.Label{OPC: 3, DPC: 1}) || *b.m3ua.RoutingContext != 3 || b.endpoint.Local.Port != 3003 ||
		l.Describe("LAC") != "m3ua+sctp://127.0.0.1:2905" {
		t.Errorf("got %+v and %+v", l, b)
	}
}

func TestAllErrorsAtOnce(t *testing.T) {
	file := readFile(t, "errors.toml")
	_, err := LoadFor(file, testPCOs(), testQuestions())
	errs, _ := errors.AsType[source.Diagnostics](err)
	got := map[int]string{}
	for _, d := range errs {
		got[d.Pos.Line()] += d.Message + "\n"
	}
	for i, line := range strings.Split(file.Text, "\n")[1:] {
		_, want, marked := strings.Cut(line, " ### ")
		if text := got[i+2]; marked != (strings.Count(text, "\n") == 1) || !marked && text != "" || !strings.Contains(text, want) {
			t.Errorf("line %d gets %q, want %q", i+2, text, want)
		}
	}
}

func TestFilesThatDoNotLoad(t *testing.T) {
	listening := "link = \"m3ua+tcp://127.0.0.1:1\"\nlisten = true\nopc = 1\ndpc = 2\n"
	for text, want := range map[string]string{
		"[pco.A]\ndpc = 0.0.1":     `lab.toml:2:`,
		"[pco.A]\ndpc = 0.0.2":     `text needs quotes, as in "0.0.2"`,
		"iut = \"a\"\niut = \"b\"": "lab.toml:2:1: not valid TOML",
		"[[pco]]\n[pco.A]":         "lab.toml:1:3: pco must be a table, not an array",
		"pco.A = 1":                "[pco.A] must be a table",
		"[pco.A]\n" + listening + "[pco.B]\n" + listening: "lab.toml:6:6: A and B cannot be told apart",
		"[pco.A]\nlink = \"json+tcp://a,b:1\"":            "multi-homing needs SCTP",
		"[pco.A]\nlink = \"sctp://a:1\"\nopc = 1":         "opc does not apply to sctp links",
	} {
		_, err := Load(fileOf(text))
		porttest.WantError(t, err, want)
	}
}

func TestParameterForms(t *testing.T) {
	data := porttest.UpperTester().Messages.In[0]
	basic := types.Basic
	for _, c := range []struct {
		t     *types.Type
		want  string // empty for an error
		forms []string
	}{
		{basic(types.Boolean), "true", []string{`true`, `"yes"`, `"Y"`, `"TRUE"`}},
		{basic(types.Boolean), "false", []string{`false`, `"No"`, `"n"`}},
		{basic(types.Boolean), "", []string{`"perhaps"`, `0`, `""`}},
		{basic(types.Integer), "2065", []string{`2065`, `2_065`, `+2065`, `0x811`, `"1.2.1"`, `"1-002-1"`}},
		{basic(types.Integer), "", []string{`1.5`, `"8.0.0"`, `2020-01-01`, `[1]`}},
		{basic(types.Float), "2.0", []string{`2`, `2.0`, `0.2e1`}},
		{basic(types.Float), "", []string{`"soon"`, `true`, `{}`}},
		{basic(types.Octetstring), "'CAFE'O", []string{`"CAFE"`, `"'CAFE'O"`, `"ca fe"`, `"ca:fe"`, `0xCAFE`, "\"\"\"\nca\nfe\n\"\"\""}},
		{basic(types.Octetstring), "", []string{`"c:a"`, `"CAFG"`, `"'CAFE'B"`, `-12`}},
		{basic(types.Hexstring), "'123'H", []string{`"123"`, `123`, `"'123'H"`}},
		{basic(types.Bitstring), "'101'B", []string{`"101"`, `"'101'B"`, `0b101`}},
		{basic(types.Charstring), `"[x]"`, []string{`"[x]"`}},
		{basic(types.Charstring), "", []string{`"é"`}},
		{&types.Type{Kind: types.Array, Size: 2, Elem: basic(types.Integer)}, "{ 1, 2 }", []string{`[1, 2]`}},
		{&types.Type{Kind: types.Array, Size: 2, Elem: basic(types.Integer)}, "", []string{`[1]`, `[1, "a"]`}},
		{data, "{ called := omit, class := sequenced, choice := { flag := true }, data := '01'O }",
			[]string{`{ class = "sequenced", choice.flag = "y", data = "01" }`}},
	} {
		for _, form := range c.forms {
			l, err := Load(fileOf("[parameters]\nP = " + form))
			porttest.Check(t, err)
			fromFile, fileErr := l.Parameters[0].Value(c.t)
			fromFlag, flagErr := ParseValue("P", form, c.t, mtp3.ITU)
			if c.want == "" && (fileErr == nil || flagErr == nil) || c.want != "" && (fromFile.String() != c.want || fromFlag.String() != c.want) {
				t.Errorf("%s as %s gives %s, %v and %s, %v; want %q", form, c.t, fromFile, fileErr, fromFlag, flagErr, c.want)
			}
		}
	}
}

func TestFlagValuesNeedNoQuotes(t *testing.T) {
	for kind, c := range map[types.Kind][2]string{
		types.Boolean: {"no", "false"}, types.Integer: {"010", "10"}, types.Hexstring: {"0049", "'0049'H"},
		types.Octetstring: {"'CAFE'O", "'CAFE'O"}, types.Charstring: {"[1] # b", `"[1] # b"`},
	} {
		if v, err := ParseValue("P", c[0], types.Basic(kind), mtp3.ITU); err != nil || v.String() != c[1] {
			t.Errorf("%s gives %s, %v", c[0], v, err)
		}
	}
}

func TestTemplateLoads(t *testing.T) {
	pcos, questions := append(testPCOs(), port.PCO{Name: "X", Protocol: "M3UA"}), testQuestions()
	text := Template("demo", pcos, append(questions, Question{Name: "Open", Type: types.Basic(types.Integer)}))
	l, err := LoadFor(fileOf(text), pcos, questions)
	porttest.Check(t, err)
	if links, err := l.BindFarEnd(pcos, Options{}); err != nil || len(links) != len(pcos) {
		t.Errorf("%d links, %v", len(links), err)
	}

	commentedOut := regexp.MustCompile(`(?m)^# ([A-Z]\w*|role|listen|local|routing_context|ni|expect|quiet) = `)
	l, err = LoadFor(fileOf(commentedOut.ReplaceAllString(text, "$1 = ")), pcos, questions)
	porttest.Check(t, err)
	values, _ := l.Values(questions)
	for _, q := range questions {
		if values[q.Name].String() != q.Default.String() {
			t.Errorf("the default of %s reads back as %s", q.Name, values[q.Name])
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(readFile(f, "osmo-stp.toml").Text)
	f.Add(readFile(f, "errors.toml").Text)
	f.Add(Template("demo", testPCOs(), testQuestions()))
	f.Add("pco.UAX = { command = ['a'] }\n[[parameters.Data.choice.texts]]\n[parameters.Data.choice.texts.a]")
	pcos, questions := testPCOs(), testQuestions()
	f.Fuzz(func(t *testing.T, text string) {
		l, err := LoadFor(fileOf(text), pcos, questions)
		if err == nil {
			// Binding opens nothing.
			_, near := l.Bind(pcos, Options{})
			if _, err = l.BindFarEnd(pcos, Options{}); near != nil {
				err = near
			}
		}
		if err != nil && !strings.HasPrefix(err.Error(), "lab.toml:") {
			t.Errorf("an error without a position: %v", err)
		}
	})
}
