//go:build interop

package interop

import (
	"testing"

	"tandem/suites/interop/harness"
)

func TestExampleAgainstOsmoSTP(t *testing.T) {
	tandem := harness.Build(t)
	harness.OsmoSTP(t, "testdata/osmo-stp.cfg")
	tandem.Run(t, "testdata/example/Routing.ttcn", "--lab", "testdata/example/osmo-stp.toml").Want(t, "testdata/example/osmo-stp.verdicts")
}
