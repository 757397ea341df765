//go:build interop

package interop

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"tandem/suites/interop/harness"
)

// dissectCapture runs one test and returns what tshark, with no settings, shows of its capture: a line for each packet.
func dissectCapture(t *testing.T, tandem harness.Tandem, suite, lab, test string, fields ...string) string {
	t.Helper()
	dir := t.TempDir()
	arguments := []string{suite, "--only", "^" + regexp.QuoteMeta(test), "--out", dir}
	if lab != "" {
		lab = harness.LabFile(t, lab)
		tandem.Serve(t, suite, "--lab", lab)
		arguments = append(arguments, "--lab", lab)
	}
	tandem.Run(t, arguments...).WantPasses(t, 1)
	captures, _ := filepath.Glob(filepath.Join(dir, "captures", "*.pcapng"))
	tshark := exec.Command("tshark", "-r", captures[0], "-T", "fields", "-E", "separator=|", "-E", "occurrence=f")
	for _, field := range append([]string{"frame.time_relative", "frame.interface_name", "frame.packet_flags_direction", "_ws.expert"}, fields...) {
		tshark.Args = append(tshark.Args, "-e", field)
	}
	tshark.Env = append(tshark.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	shown, err := tshark.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.NewReplacer("|0x00000001|", "|in|", "|0x00000002|", "|out|").Replace(string(shown))
}

func wantPackets(t *testing.T, got string, patterns ...string) {
	t.Helper()
	want := strings.ReplaceAll(strings.Join(patterns, "\n"), "|", `\|`)
	if !regexp.MustCompile(`\A` + want + `\n\z`).MatchString(got) {
		t.Errorf("tshark shows\n%s\nwhich is not\n%s", got, strings.Join(patterns, "\n"))
	}
}

const upperTester = "\n[pco.UAX]\nlink = 'json+tcp://127.0.0.1:PORT'\n[timers]\nexpect = 60.0\nquiet = 0.25\n"

func TestTheCaptureOfAUserPartIsTheSameOnEveryLink(t *testing.T) {
	tandem := harness.Build(t)
	for name, link := range map[string]string{
		"memory": "",
		"TCP":    "m3ua+tcp://127.0.0.1:PORT",
		"SCTP":   "m3ua+sctp://127.0.0.1:PORT",
		"MTP2":   "mtp2+unix://" + filepath.Join(t.TempDir(), "link"),
	} {
		t.Run(name, func(t *testing.T) {
			lab := ""
			if link != "" {
				lab = "[pco.LAB]\nlink = '" + link + "'\nopc = 2\ndpc = 1\nconnect_timeout = 60.0" + upperTester
			}
			got := dissectCapture(t, tandem, "testdata/capture", lab, "Unitdata", "mtp3.opc", "mtp3.dpc", "sccp.message_type", "sccp.called.ssn", "syslog.msg")
			wantPackets(t, got,
				`0.0+|LAB|out||2|1|0x09|200|`,
				`[\d.]+|UAX|in||||||{"primitive":"Heard","data":"CAFE"}`,
				// The test waits for a second here.
				`[1-9][\d.]+|UAX|out||||||{"primitive":"Say","data":"BEEF"}`,
				`[1-9][\d.]+|LAB|in||1|2|0x09|201|`)
		})
	}
}

func TestTheCaptureOfABareLinkHasItsStreamsAndEvents(t *testing.T) {
	tandem := harness.Build(t)
	for name, c := range map[string]struct{ link, stream string }{
		"memory": {"", "2"}, "SCTP": {"sctp://127.0.0.1:PORT", "2"}, "TCP": {"tcp://127.0.0.1:PORT", "0"},
	} {
		t.Run(name, func(t *testing.T) {
			lab, test := "", "Beat[stream=2]"
			if c.link != "" {
				lab = "[pco.BARE]\nlink = '" + c.link + "'\nconnect_timeout = 60.0" + upperTester
			}
			if c.stream == "0" {
				test = "Beat[stream=0]"
			}
			got := dissectCapture(t, tandem, "testdata/capture", lab, test, "sctp.data_sid", "sua.message_class", "sua.message_type", "syslog.msg")
			wantPackets(t, got,
				`0.0+|BARE|out||0x000`+c.stream+`|3|3|`,
				`[\d.]+|BARE|in||0x0000|3|6|`,
				`[\d.]+|BARE|out|||||CloseAssociation\(\)`,
				`[\d.]+|BARE|in|||||AssociationDown\(reason := .*`)
		})
	}
}
