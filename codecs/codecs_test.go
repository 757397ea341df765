package codecs

import (
	"slices"
	"strings"
	"testing"

	"tandem/codecs/codec"
	"tandem/codecs/mtp3"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/runtime/port"
)

var _ port.Codec = (*codec.Protocol)(nil)

// keywords are those of ES 201 873-1 A.1.5.
var keywords = strings.Fields(`action activate address alive all alt altstep and and4b any anytype bitstring boolean break
	call case catch char charstring check checkstate clear complement component conjunct connect const continue control create
	deactivate decmatch default disconnect display do done else encode enumerated error except exception execute extends
	extension external fail false float for friend from function getcall getreply getverdict goto group halt hexstring if
	ifpresent implies import in inconc infinity inout integer interleave kill killed language length log map match message
	mixed mod modifies module modulepar mtc noblock none not not_a_number not4b nowait null octetstring of omit on optional
	or or4b out override param pass pattern permutation port present private procedure public raise read receive record
	recursive rem repeat reply return running runs select self send sender set setencode setverdict signature start stop
	subset superset system template testcase timeout timer to trigger true type union universal unmap value valueof var
	variant verdicttype while with xor xor4b`)

func checkNames(t *testing.T, where string, names []string) {
	for i, name := range names {
		if slices.Contains(keywords, name) || slices.Contains(names[:i], name) {
			t.Errorf("%s: %s is a keyword or a repeat", where, name)
		}
	}
}

func TestTablesAreFitForTheLanguage(t *testing.T) {
	for _, module := range Modules() {
		var typeNames []string
		for _, typ := range module.Types {
			typeNames = append(typeNames, typ.Name)
			if typ.Doc == "" || typ.Module != module.Name {
				t.Errorf("%s.%s has no doc or another module", module.Name, typ)
			}
			names := typ.FieldNames()
			for _, item := range typ.Items {
				names = append(names, item.Name)
			}
			checkNames(t, typ.Name, names)
			checkFields(t, typ)
		}
		checkNames(t, module.Name, typeNames)
	}
}

func checkFields(t *testing.T, typ *types.Type) {
	for _, field := range typ.Fields {
		if field.Doc == "" {
			t.Errorf("%s.%s has no doc", typ, field.Name)
		}
		if usual, ok := field.Default.(value.Value); ok {
			if err := value.Conforms(usual, field.Type); err != nil {
				t.Errorf("the default of %s.%s: %v", typ, field.Name, err)
			}
		}
	}
}

func TestLookup(t *testing.T) {
	for _, module := range Modules() {
		if Catalogue()[module.Name]() != module || len(Catalogue()) != len(Modules()) {
			t.Errorf("%s is not found by its name alone", module.Name)
		}
		p, found := Lookup(module.Name)
		if found != (len(module.Messages) > 0) {
			t.Fatalf("%s has %d messages, but found is %t", module.Name, len(module.Messages), found)
		}
		if ansi, _ := LookupIn(mtp3.ANSI, module.Name); found && (p.Module() != module || ansi.Module() != module) {
			t.Errorf("%s has more than one set of types", module.Name)
		}
	}
}

func TestEncodeRefusesWhatIsNotAMessage(t *testing.T) {
	sccp, _ := Lookup("SCCP")
	m3ua, _ := Lookup("M3UA")
	for _, v := range []value.Value{{}, value.Int(1), value.Open(sccp.Type("UDT")), codec.Blank(sccp.Type("Address")), m3ua.Decode(nil)} {
		if data, err := sccp.Encode(v); err == nil {
			t.Errorf("%s encodes to %X", v, data)
		}
	}
}

func TestRenamedTypeKeepsItsEncoding(t *testing.T) {
	p, _ := Lookup("SCCP")
	renamed := p.Type("EA").Derive()
	v, err := p.DecodeValue(renamed, []byte("\x0c123"))
	if err != nil {
		t.Fatal(err)
	}
	if data, err := p.Encode(value.Convert(v, renamed)); err != nil || string(data) != "\x0c123" {
		t.Errorf("got %X, %v", data, err)
	}
	if v, err := p.DecodeValue(p.Type("RLC"), []byte("\x0c123")); err == nil {
		t.Errorf("an EA decodes as the RLC %s", v)
	}
}
