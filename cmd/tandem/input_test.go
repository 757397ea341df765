package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"tandem/lang/value"
	"tandem/runtime/campaign"
	"tandem/runtime/event"
	"tandem/suites/rig"
)

// TestFilesAsEditorsSaveThem runs one test that passes only if its source and its lab file were both read rightly.
func TestFilesAsEditorsSaveThem(t *testing.T) {
	const (
		suite = `modulepar universal charstring Site; // à Orléans
modulepar boolean Relays := false;
modulepar octetstring Data;
testcase Read() {
  if (Site == "Orl" & char(U+E9) & "ans" and "é" == char(U+E9) and Relays and Data == '0981FF'O and __LINE__ == 5) { setverdict(pass) }
}
`
		lab = "[parameters] # à Orléans\nSite = \"Orléans\"\nRelays = Y\nData = \"09:81:ff\"\n"
	)
	forms := map[string]struct {
		encoding encoding.Encoding
		replace  []string
	}{
		"UTF-8 with a mark":   {unicode.UTF8BOM, nil},
		"UTF-16 and CRLF":     {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), []string{"\n", "\r\n"}},
		"UTF-16 big-endian":   {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), nil},
		"Windows-1252 and CR": {charmap.Windows1252, []string{"\n", "\r"}},
		"non-breaking spaces": {charmap.Windows1252, []string{" ", "\u00a0"}},
	}
	for name, form := range forms {
		t.Run(name, func(t *testing.T) {
			folder := filepath.Join(t.TempDir(), "mes essais d'été")
			save := func(name, text string) string {
				data, err := form.encoding.NewEncoder().String(strings.NewReplacer(form.replace...).Replace(text))
				if err == nil {
					err = os.MkdirAll(folder, 0o755)
				}
				if err != nil || os.WriteFile(filepath.Join(folder, name), []byte(data), 0o644) != nil {
					t.Fatal("cannot save", name, err)
				}
				return filepath.Join(folder, name)
			}
			loaded, err := rig.Load(save("Essai.TTCN", suite))
			if err != nil {
				t.Fatal(err)
			}
			stages, err := rig.Stages(loaded, rig.Options{LabFile: save("labo.toml", lab)})
			if err != nil {
				t.Fatal(err)
			}
			summary, err := campaign.Run(t.Context(), stages, campaign.Options{Events: func(event.Event) {}})
			if err != nil || summary.Verdicts[value.Pass] != 1 {
				t.Errorf("got %+v, %v", summary, err)
			}
		})
	}
}
