package mtp3

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"testing"

	"tandem/lang/value"
)

func TestTransfer(t *testing.T) {
	for variant, c := range map[Variant]struct {
		octets string
		want   Transfer
	}{
		ITU:   {"83" + "3492e4a7", Transfer{SI: 3, Label: Label{NI: 2, DPC: 0x1234, OPC: 0x1F92, SLS: 10}}},
		ANSI:  {"95" + "030201060504fe", Transfer{SI: 5, Priority: 1, Label: Label{NI: 2, DPC: 0x010203, OPC: 0x040506, SLS: 254}}},
		Japan: {"03" + "0201040315", Transfer{SI: 3, Spare: 1, Label: Label{DPC: 0x0102, OPC: 0x0304, SLS: 5}}},
	} {
		c.want.Data = []byte{0xAA}
		data, _ := hex.DecodeString(c.octets + "aa")
		if got, err := variant.Decode(data); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v; want %+v", variant, got, err, c.want)
		}
		if got, err := variant.Encode(c.want); err != nil || !bytes.Equal(got, data) {
			t.Errorf("%s: got %X, %v; want %X", variant, got, err, data)
		}
		for n := range len(data) - 1 {
			if _, err := variant.Decode(data[:n]); err == nil {
				t.Errorf("%s: the prefix %X decodes", variant, data[:n])
			}
		}
		if _, err := variant.Encode(Transfer{Label: Label{DPC: 1 << variant.PointCodeBits()}}); err == nil {
			t.Errorf("%s: a point code that is too wide encodes", variant)
		}
	}
}

func TestPointCodes(t *testing.T) {
	for _, c := range []struct {
		variant, text string
		pc            uint32
	}{{"itu", "2-70-4", 0x1234}, {"ITU", "7-255-7", 16383}, {"ansi", "1-2-3", 0x010203}, {"japan", "1-2-3", 1<<9 | 2<<5 | 3}} {
		variant, err := ParseVariant(c.variant)
		if err != nil {
			t.Fatal(err)
		}
		if pc, err := variant.ParsePointCode(c.text); err != nil || pc != c.pc || variant.FormatPointCode(pc) != c.text {
			t.Errorf("%s %s: got %d, %v, which prints as %s", variant, c.text, pc, err, variant.FormatPointCode(pc))
		}
	}
	if pc, err := ITU.ParsePointCode("16383"); err != nil || pc != 16383 {
		t.Errorf("got %d, %v", pc, err)
	}
	for _, text := range []string{"", "16384", "-1", "8-0-0", "0-256-0", "1-2", "1-2-3-4", "1--3", "x"} {
		if pc, err := ITU.ParsePointCode(text); err == nil {
			t.Errorf("%q is taken for %d", text, pc)
		}
	}
	if _, err := ParseVariant("etsi"); err == nil {
		t.Error("etsi is taken for a variant")
	}
}

func TestLabelKeepsWhatIsOmitted(t *testing.T) {
	given := value.Record(LabelType(), value.Omit, value.Int(9), value.Int(0), value.Omit)
	got := Label{OPC: 1, DPC: 2, SLS: 3, NI: 2}.With(given).Value().String()
	if want := "{ opc := 1, dpc := 9, sls := 0, ni := 2 }"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\x83\x34\x92\xe4\xa7\x01\x02\x03\x04"))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, variant := range []Variant{ITU, ANSI, Japan} {
			if transfer, err := variant.Decode(data); err == nil {
				if again, err := variant.Encode(transfer); err != nil || !bytes.Equal(again, data) {
					t.Fatalf("%s: %X comes back as %X, %v", variant, data, again, err)
				}
			}
		}
	})
}
