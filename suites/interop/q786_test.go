//go:build interop

package interop

import (
	"strings"
	"testing"

	"tandem/suites/interop/harness"
)

func TestQ786ServedOverSCTP(t *testing.T) {
	tandem := harness.Build(t)
	lab := harness.LabFile(t, strings.ReplaceAll(harness.Read(t, "../q786/testdata/served.toml"), "m3ua+tcp", "m3ua+sctp"))
	tandem.Serve(t, "q786", "--lab", lab)
	tandem.Run(t, "q786", "--lab", lab).WantPasses(t, 37)
}

func TestQ786AgainstOsmoSTP(t *testing.T) {
	tandem := harness.Build(t)
	harness.OsmoSTP(t, "testdata/osmo-stp.cfg")
	tandem.Run(t, "q786", "--lab", "testdata/q786/osmo-stp.toml").Want(t, "testdata/q786/osmo-stp.verdicts")
}
