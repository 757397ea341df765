//go:build interop

package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"tandem/lang/value"
	"tandem/ports/internal/porttest"
)

func TestFarEndOverSCTP(t *testing.T) { testFarEnd(t, "sctp") }

func TestASPAgainstOsmoSTP(t *testing.T) {
	var renumbering []string
	for i, number := range porttest.FreePorts(t, 5) {
		renumbering = append(renumbering, []string{"2905", "3002", "3003", "14001", "4239"}[i], fmt.Sprint(number))
	}
	renumber := strings.NewReplacer(renumbering...).Replace
	config := filepath.Join(t.TempDir(), "osmo-stp.cfg")
	porttest.Check(t, os.WriteFile(config, []byte(renumber(readFile(t, "osmo-stp.cfg").Text)), 0o600))
	start := func() (stop func()) {
		stp := exec.CommandContext(t.Context(), "osmo-stp", "-c", config)
		porttest.Check(t, stp.Start())
		return func() { _, _ = stp.Process.Kill(), stp.Wait() }
	}
	l, err := Load(fileOf(strings.ReplaceAll(renumber(readFile(t, "osmo-stp.toml").Text), "opc", "connect_timeout = 30\nopc")))
	porttest.Check(t, err)

	stop := start()
	defer func() { stop() }()
	for range 2 {
		links, err := l.Bind(testPCOs(), Options{})
		porttest.Check(t, err)
		for restart := range 2 {
			sinks := attachAll(t, links)
			m := porttest.WithSLS(porttest.UDT(1), 5)
			m.Value = m.Value.With("label", m.Value.Field("label").With("dpc", value.Int(3)))
			porttest.Send(t, links["LAB"], m)
			sinks["LAC"].Want(t, "UDT(", "opc := 2, dpc := 3, sls := 5", "'01'O")
			if restart == 0 {
				stop()
				sinks["LAB"].WantLost(t, "m3ua+sctp://")
				stop = start()
			}
		}
		closeAll(links)
	}
}
