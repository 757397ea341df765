package lsp

import (
	"slices"
	"strings"
	"testing"
)

const (
	prelude = `import SCCP
pco SCCP LAB
type enumerated Colour { red, green }
type record Pixel { Colour colour, boolean lit }
type union Either { integer number, Pixel pixel }
type record of Pixel Row
modulepar boolean Relays := true
`
	sequel = `
/** Later. */
template Address user(integer pc, RoutingIndicator route := subsystem) := Address(routeOn := route, pc := pc)
type component Node { timer guard }
`
	body = "testcase T() {\n  var UDTS got; var Row row; var Either either; timer t;\n  "
)

func labelsAt(t *testing.T, text string) (labels []string) {
	var list struct {
		Items []struct{ Label, SortText string }
	}
	newSession(t).askAtCursor("completion", text, &list)
	for i, item := range list.Items {
		if labels = append(labels, item.Label); i > 0 && item.SortText <= list.Items[i-1].SortText {
			t.Errorf("%s is out of order", item.Label)
		}
	}
	return labels
}

// In want, ^name comes first, name comes anywhere, !name does not come, and nothing means no completions.
var completions = []struct{ text, want string }{
	{body + "LAB.send(UDT(‸", "^label called data !got !if"},
	{body + "LAB.send(UDT(‸));\n}", "^label called"},
	{body + "LAB.send(UDT(cal‸\n  LAB.quiet();\n}", "called calling"},
	{body + "LAB.send(UDT(called := user(1), ‸, data := ''O));\n}", "calling !called !data"},
	{body + "LAB.send(UDT(cal‸led := user(1)));\n}", "called"},
	{body + "LAB.send(UDT(called := { ‸", "routeOn ssn !data !got"},
	{body + "LAB.send(UDT(called := { gt := {\n    ‸ } }))\n}", "digits !ssn"},
	{body + "LAB.send(UDT(called := { routeOn := ‸", "^globalTitle subsystem !if !UDT"},
	{body + "LAB.send(UDT(label.‸", "opc dpc"},
	{body + "LAB.send(UDT(called.gt.numberingPlan := ‸", "isdnTelephony"},
	{body + "LAB.send(UDT(called := ‸", "^Address user got"},
	{body + "LAB.send(UDT(returnOnError := ‸", "^true false Relays"},
	{body + "LAB.send(UDT(nonsense := 1, data := 7, ‸", "called"},
	{body + "LAB.expect(UDTS(cause := ‸", "^noTranslationForNature unequippedUser"},
	{body + "LAB.expect(UDTS(cause := (mtpFailure, un‸", "unequippedUser"},
	{body + "LAB.expect(UDTS(cause := complement(‸", "unequippedUser"},
	{body + "LAB.expect(UDTS:{ ‸", "cause"},
	{body + "LAB.expect(modifies got := { ‸", "cause"},
	{body + "LAB.expect(‸", "^AK UDT got"},
	{body + "LAB.expect(UDTS()) -> value ‸", "got"},
	{body + "LAB.send(UDT(called := user(1, ‸", "globalTitle route_:="},
	{body + "LAB.send(UDT(called := user(route := ‸", "^globalTitle"},
	{body + "LAB.‸\n  LAB.quiet()\n}", "^send expect !timeout"},
	{body + "all port.‸", "quiet"},
	{body + "t.‸", "^start timeout"},
	{body + "got.‸\n}", "^label cause"},
	{body + "got.called.‸", "ssn"},
	{body + "log(got.called.s‸)\n}", "ssn"},
	{body + "got.cause := ‸", "unequippedUser"},
	{body + "row[‸", "got"},
	{body + "got.called := row[got.‸", "label"},
	{body + "got.called := user(‸\n  got.data := ''O;\n}", "pc_:= got"},
	{"function f(‸", "SCCP"},
	{body + "row[0].‸", "^colour lit"},
	{body + "row := { { ‸", "^colour lit got"},
	{body + "row := { { lit := true, ‸", "^colour !lit !got"},
	{body + "row := { { ‸, true } }\n}", "red"},
	{body + "either := { pixel := { colour := ‸", "^red green"},
	{body + "row[0].colour := Colour.‸", "^red green"},
	{body + "LAB.send(SCCP.‸", "UDT !got"},
	{body + "if (got.cause == ‸", "unequippedUser"},
	{body + "if (true) { } else if (match(got.‸", "cause"},
	{body + "if (match(got, UDTS(‸", "cause"},
	{body + "while (got.‸", "cause"},
	{body + "do { got.‸", "cause"},
	{body + "for (var integer i := 0; i < got.‸", "label"},
	{body + "for (var integer i := 0; i < 1; i := i + 1) { ‸", "i got"},
	{body + "select (got.‸", "cause"},
	{body + "select (got.cause) { case (‸", "unequippedUser"},
	{body + "select union (either) { case (‸", "^number pixel"},
	{body + "alt { [] LAB.‸", "receive"},
	{body + "alt { [] t.timeout {}\n  [got.‸", "cause"},
	{body + "alt { [] LAB.receive(UDTS(cause := ‸", "unequippedUser"},
	{body + "par { B { postamble { LAB.expect(UDTS(‸", "cause"},
	{body + "setverdict(‸", "^pass"},
	{body + "var ‸", "Pixel UDT integer"},
	{body + "const Pi‸", "Pixel"},
	{body + "‸\n  var integer later;\n}", "got LAB user lengthof preamble !later"},
	{body + "log(1 +);\n  LAB.send(UDT(;\n  got.‸\n}", "cause"},
	{body + `log("😀é", got.‸`, "cause"},
	{"function broken() {\n  if (true) {\n}\n" + body + "got.‸", "cause"},
	{"function f(Pixel p) runs on Node { ‸", "p guard"},
	{"function f() runs on ‸", "Node"},
	{"function f(integer a, ‸", "Pixel"},
	{"function f(Colour c := ‸", "^red"},
	{"testcase U() requires ‸", "^true Relays"},
	{"template UDTS mine(integer n) := UDTS(cause := ‸", "unequippedUser"},
	{"template UDTS mine :=\n  { ‸", "cause"},
	{"const Pixel P := { colour := ‸", "^red"},
	{"type record R { ‸", "Pixel integer"},
	{"group G {\n  const Colour C := ‸\n}", "^red"},
	{"import ‸", "^MTP3 SUA !Tests"},
	{"pco ‸", "^SCCP ISUP !MTP3"},
	{"te‸", "testcase template"},
	{body + "// got.‸", ""},
	{body + `log("got.‸")`, ""},
	{body + "nothing.‸", ""},
}

func TestCompletion(t *testing.T) {
	layouts := map[string]func(string) string{
		"last":    func(text string) string { return prelude + sequel + text },
		"between": func(text string) string { return prelude + text + sequel },
		"wrapped": func(text string) string {
			return "module M {" + strings.ReplaceAll("\n"+prelude+text+sequel, "\n", "\r\n  ") + "\r\n}"
		},
	}
	for name, layOut := range layouts {
		for _, c := range completions {
			labels := labelsAt(t, layOut(c.text))
			ok := c.want != "" || labels == nil
			for want := range strings.FieldsSeq(c.want) {
				at := slices.Index(labels, strings.ReplaceAll(strings.TrimLeft(want, "^!"), "_", " "))
				ok = ok && (at < 0) == (want[0] == '!') && (at == 0 || want[0] != '^')
			}
			if !ok {
				t.Errorf("%s: %q: want %s, got %v", name, strings.TrimPrefix(c.text, body), c.want, labels[:min(len(labels), 12)])
			}
		}
	}
}
