package bench

import (
	"bufio"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"tandem/ports/capture/capturetest"
)

const (
	// comparedFrames makes tshark's start-up a small part of its time.
	comparedFrames = 20_000
	// fillingFrames is enough to fill the decoder's tables.
	fillingFrames = 100_000
)

// trafficOf writes a capture of calls and unitdata over M3UA, SCTP and Ethernet. The unitdata holds
// nothing that tshark would go on to dissect, so both tools stop at the same layer.
func trafficOf(b *testing.B, frames int) string {
	hex := capturetest.Hex
	messages := [][]byte{
		capturetest.M3UA(5, 2, 1, hex("0100 01 00 2001 0a 00 0209 07 03102143658709 0a0603131773450800")),
		capturetest.M3UA(5, 1, 2, hex("0100 06 1614 00")),
		capturetest.M3UA(5, 1, 2, hex("0100 09 00")),
		capturetest.M3UA(5, 2, 1, hex("0100 0c 0200 028090")),
		capturetest.M3UA(5, 1, 2, hex("0100 10 00")),
		capturetest.M3UA(3, 2, 1, append(hex("09 80 030d17 0a12c80012042143658709 0a12c90012042143658719 50"), make([]byte, 80)...)),
		capturetest.M3UA(3, 1, 2, capturetest.UDT(make([]byte, 40)...)),
	}
	path := filepath.Join(b.TempDir(), "traffic.pcap")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	// Written piece by piece, because a child's peak memory starts from that of this process.
	out, format := bufio.NewWriter(file), capturetest.File{Order: binary.LittleEndian}
	_, _ = out.Write(format.Pcap(1))
	for i := range frames {
		chunk := capturetest.Data(capturetest.Whole, uint32(i), 3, messages[i%len(messages)])
		_, _ = out.Write(format.Record(i+1, capturetest.OverEthernet(2905, chunk)))
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return path
}

func discardingOutput(argv ...string) []string {
	return append([]string{"sh", "-c", `exec "$@" >/dev/null`, "sh"}, argv...)
}

// BenchmarkDecodeBesideTshark has both tools turn one capture into JSON.
func BenchmarkDecodeBesideTshark(b *testing.B) {
	if _, err := exec.LookPath("tshark"); err != nil {
		b.Fatal("the comparison needs Debian's package tshark")
	}
	tandem, path := buildTandem(b), trafficOf(b, comparedFrames)
	decode := func(flags ...string) usage {
		return measure(b, strconv.Itoa(comparedFrames)+" m3ua", discardingOutput(append([]string{tandem, "decode", path}, flags...)...)...)
	}
	decode("--verify")
	var asJSON, asText, theirs []usage
	for b.Loop() {
		asJSON, asText = append(asJSON, decode("--json")), append(asText, decode())
		theirs = append(theirs, measure(b, "", discardingOutput("tshark", "-n", "-r", path, "-T", "json")...))
	}
	us, them := median(asJSON), median(theirs)
	report(b, map[string]float64{
		"tandem-s": us.seconds, "tshark-s": them.seconds, "times-as-fast": them.seconds / us.seconds,
		"text-times-as-fast": them.seconds / median(asText).seconds, "tandem-MB": us.megabytes, "tshark-MB": them.megabytes,
	})
}

// BenchmarkDecodeTenfold shows that memory does not grow with the capture.
func BenchmarkDecodeTenfold(b *testing.B) {
	compare(b, "00000 m3ua", discardingOutput(buildTandem(b), "decode", "--json"), trafficOf(b, fillingFrames), trafficOf(b, 10*fillingFrames))
}
