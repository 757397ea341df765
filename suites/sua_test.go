package suites_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tandem/suites/interop/harness"
)

// suaPlan returns the tests of the plan, by the role of the IUT that it names for them.
func suaPlan() map[string][]string {
	only := map[string]string{
		"sgp":      "3_1 3_3 3_4 7_1 7_2 7_9 7_13 7_14 7_15 7_16",
		"asp":      "3_5",
		"ipsp":     "3_2 3_6 3_7",
		"sgp asp":  "7_4 7_6 7_10",
		"sgp ipsp": "7_5 7_7 7_8 7_17 7_18 7_19 7_21 7_22 7_23 7_24 7_25 7_26 7_28",
		"asp ipsp": "7_11 7_12 7_27",
	}
	plan := map[string][]string{}
	for section, count := range []int{7, 19, 7, 11, 1, 3, 28} {
		for i := range count {
			number, roles := fmt.Sprintf("%d_%d", section+1, i+1), "sgp asp ipsp"
			for some, numbers := range only {
				if slices.Contains(strings.Fields(numbers), number) {
					roles = some
				}
			}
			for role := range strings.FieldsSeq(roles) {
				plan[role] = append(plan[role], number)
			}
		}
	}
	return plan
}

func wantSUA(t *testing.T, tests, numbers []string) {
	t.Helper()
	got, want := harness.SUANumbers(tests), slices.Sorted(slices.Values(numbers))
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestSUAAgainstItsReference(t *testing.T) {
	tandem := harness.Build(t)
	results := tandem.Run(t, "sua")
	results.WantNoFailure(t)
	for role, numbers := range suaPlan() {
		wantSUA(t, slices.DeleteFunc(results.With("pass"), func(test string) bool { return !strings.HasSuffix(test, "@"+role) }), numbers)
	}
	if numbers := harness.SUANumbers(results.With("pass")); len(numbers) != 76 {
		t.Errorf("%d tests pass, not 76", len(numbers))
	}
	for _, settings := range []string{
		"HoldsData=false ReportsState=false Beats=false Audits=false", "Class1=false Class2=false Translates=false",
		"Context=1 IutPc=2.14.5 TesterPc=700 IutSsn=6 TesterSsn=254 SegmentSize=200 Tr=5 Trel=7 Tint=20",
	} {
		arguments := []string{"sua"}
		for setting := range strings.FieldsSeq(settings) {
			arguments = append(arguments, "--set", setting)
		}
		tandem.Run(t, arguments...).WantNoFailure(t)
	}
}

// The run over SCTP has all the tests. This one has those that depend most on the link, with each side listening.
func TestSUAServedOverTCP(t *testing.T) {
	tandem := harness.Build(t)
	for role, listen := range map[string]string{"sgp": "", "asp": "\nlisten = true"} {
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			text := strings.Replace(harness.Read(t, "sua/testdata/served.toml"), "[pco.LAB]", "[pco.LAB]"+listen, 1)
			arguments := []string{"sua", "--lab", harness.LabFile(t, text), "--set", "Role=" + role}
			tandem.Serve(t, arguments...)
			tandem.Run(t, append(arguments, "--only", `^SUA_(1_1|1_6|2_1|5_1|7_3|7_18)$`)...).WantNoFailure(t)
		})
	}
}

// suaWith returns a folder that holds the suite with one edit in its reference IUT.
func suaWith(t *testing.T, module, old, replacement string) string {
	t.Helper()
	folder := t.TempDir()
	file := filepath.Join(folder, module+".ttcn")
	before, after, found := strings.Cut(harness.Read(t, "sua/"+module+".ttcn"), old)
	if !found {
		t.Fatalf("%s has no %q", module, old)
	}
	if err := os.CopyFS(folder, os.DirFS("sua")); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(file, []byte(before+replacement+after), 0o600); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestSUAAgainstASilentPeer(t *testing.T) {
	mute := suaWith(t, "Node", "  clock.start;", "alt { [] any port.receive { repeat } }")
	results := harness.Build(t).Run(t, mute)
	if others := results.With("pass", "none", "error"); others != nil || len(harness.SUANumbers(results.With("fail", "inconc"))) != 76 {
		t.Errorf("not all fail or are inconclusive: %v", others)
	}
}

func TestSUANoticesABrokenNode(t *testing.T) {
	tandem := harness.Build(t)
	for _, fault := range []struct{ name, module, old, new, failing string }{
		{"tells management nothing", "NodePorts", "if (ReportsState)", "if (false)",
			"1_7 2_1 2_2 2_15 2_19 4_1 4_4 4_5 4_8 4_9 4_10 4_11 6_3 7_1 7_2 7_3 7_4 7_5 7_6 7_7 7_9 7_10 7_11 7_20 7_21 7_22 7_23 7_24 7_26"},
		{"traffic on stream 0", "NodePorts", "Raw(data :=", "Raw(stream := 0, data :=",
			"1_1 1_2 1_6 2_1 2_2 2_4 2_13 2_16 2_17 3_1 3_2 3_3 4_1 4_2 4_3 4_4 4_5 4_6 4_7 4_8 4_9 4_11 5_1 " +
				"7_1 7_3 7_4 7_5 7_10 7_13 7_17 7_18 7_19 7_20"},
		{"never says pending", "NodeServers", "if (servers[s].member[peer])", "if (servers[s].member[peer] and state != pending)", "7_2 7_7 7_9 7_21 7_24"},
		{"notifies those that are down", "NodeServers", "if (servers[s].member[peer])", "if (servers[s].member[peer] or peer == 2 and s == First and state == pending and servers[s].member[1])", "7_2 7_21"},
		{"shares no load", "NodeServers", "flow mod", "0 mod", "7_17"},
		{"short T(r)", "NodeServers", "after(Tr)", "after(Tr / 2.0)", "7_2"},
		{"short T(ack)", "NodeAsking", "after(Tack)", "after(Tack / 2.0)", "6_1"},
		{"short T(iar)", "Node", "after(Tiar)", "after(Tiar / 2.0)", "6_3"},
		{"never gives up a release", "NodeFlow", "after(Tint)", "Never", "2_19"},
		{"always returns", "NodeUnitdata", "if (not m.protocolClass.returnOnError)", "if (false)", "1_3 4_3 4_7 7_2"},
		{"ignores the window", "NodeFlow", "< x.window)", "< Modulus)", "2_10"},
		{"keeps a lost ASP active", "Node", "  markDown(peer);\n", "  if (event != sctpDown) { return }\n  markDown(peer);\n", "7_3"},
	} {
		t.Run(fault.name, func(t *testing.T) {
			t.Parallel()
			wantSUA(t, tandem.Run(t, suaWith(t, fault.module, fault.old, fault.new)).With("fail"), strings.Fields(fault.failing))
		})
	}
}
