package bench

import (
	"os/exec"
	"path/filepath"
	"testing"
)

const (
	titanBuild  = "../../../.ci/titan-build"
	tandemPass  = "verdict: pass"
	titanPassed = "Overall verdict: pass"
)

// BenchmarkBesideTitan runs each program with both tools in turn, and reports the medians and their ratio.
func BenchmarkBesideTitan(b *testing.B) {
	if _, err := exec.LookPath("ttcn3_compiler"); err != nil {
		b.Fatal("the comparison needs Debian's packages eclipse-titan and expect")
	}
	tandem := buildTandem(b)
	for _, program := range []string{"Hello", "PingPong", "Spawn", "Match", "Compute"} {
		b.Run(program, func(b *testing.B) {
			source, folder := filepath.Join("testdata", program+".ttcn"), b.TempDir()
			measure(b, "", titanBuild, source, folder)
			var ours, theirs []usage
			for b.Loop() {
				ours = append(ours, measure(b, tandemPass, tandem, "run", source))
				titan := measure(b, titanPassed, filepath.Join(folder, "run"))
				if program == "Hello" { // from edited source to verdict
					titan.seconds += measure(b, "", titanBuild, source, folder).seconds
				}
				theirs = append(theirs, titan)
			}
			us, them := median(ours).seconds, median(theirs).seconds
			report(b, map[string]float64{"tandem-s": us, "titan-s": them, "times-as-fast": them / us})
		})
	}
}
