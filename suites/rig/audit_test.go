package rig

import (
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"tandem/runtime/audit"
	"tandem/suites"
)

// audited leaves out the large suites under the race detector, which makes an audit tens of times slower.
// "make test" runs this package once more without it.
func audited() []string {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return []string{"q786"}
	}
	return suites.Bundled()
}

func TestBundledSuitesNoticeFaults(t *testing.T) {
	for _, name := range audited() {
		t.Run(name, func(t *testing.T) {
			loaded, err := Load(name)
			if err != nil {
				t.Fatal(err)
			}
			suite, err := Audit(loaded[0], nil)
			if err != nil {
				t.Fatal(err)
			}
			results, err := audit.Run(t.Context(), suite, audit.Options{})
			if err != nil || len(results) == 0 {
				t.Fatalf("%d tests were audited: %v", len(results), err)
			}
			if err := suite.Open.Stale(results); err != nil {
				t.Error(err)
			}
			// Holes can be told from what is left open only once a suite has said what that is.
			declares, _ := loaded[0].AuditFile()
			var weak []audit.Result
			for _, r := range results {
				if r.Noticed() == 0 || declares != nil && len(r.Holes()) > 0 {
					weak = append(weak, r)
				}
			}
			if weak != nil {
				var text strings.Builder
				_ = audit.WriteText(&text, weak, false) // a builder takes everything
				t.Errorf("these tests miss faults:\n%s", &text)
			}
		})
	}
}
