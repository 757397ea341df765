//go:build interop

package interop

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tandem/suites/interop/harness"
)

func TestIsupSsAgainstLibss7(t *testing.T) {
	tandem := harness.Build(t)
	folder, err := os.MkdirTemp("", "libss7") // a socket's path must be short
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(folder)
	build := exec.CommandContext(t.Context(), "gcc", "-Wall", "-o", filepath.Join(folder, "exchange"), "testdata/libss7/exchange.c", "-lss7")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, output)
	}
	lab := filepath.Join(folder, "lab.toml")
	if err := os.WriteFile(lab, []byte(strings.ReplaceAll(harness.Read(t, "testdata/libss7/lab.toml"), "FOLDER", folder)), 0o600); err != nil {
		t.Fatal(err)
	}
	results := tandem.Run(t, "isup-ss", "--lab", lab)
	slices.DeleteFunc(results, func(r harness.Result) bool { return r.Verdict == "skipped" }).Want(t, "testdata/libss7/isup-ss.verdicts")
}
