//go:build interop

package recording

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"
	"time"

	"tandem/codecs"
	"tandem/codecs/mtp3"
	"tandem/lang/value"
	"tandem/ports/mtp"
	"tandem/runtime/port"
)

// dissect returns a line of fields for each packet, with every checksum checked.
func dissect(t *testing.T, pcos []PCO, write func(*Writer), fields ...string) string {
	t.Helper()
	var capture bytes.Buffer
	w := NewWriter(&capture, "tandem", t.Name(), pcos)
	if write(w); w.Err() != nil {
		t.Fatal(w.Err())
	}
	tshark := exec.Command("tshark", "-r", "-", "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE", "-T", "fields", "-E", "separator=|")
	for _, field := range fields {
		tshark.Args = append(tshark.Args, "-e", field)
	}
	tshark.Stdin = &capture
	shown, err := tshark.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(shown))
}

func TestAnEmptyCaptureOpens(t *testing.T) {
	if got := dissect(t, nil, func(*Writer) {}, "frame.number"); got != "" {
		t.Errorf("got %s", got)
	}
}

func TestAMessageTooLongForOnePacketIsReassembled(t *testing.T) {
	const size = 60_000
	parameter := append(be16(nil, 9, size), make([]byte, size-4)...)
	beat := append(be32([]byte{1, 0, 3, 3}, 8+2*size), bytes.Repeat(parameter, 2)...)
	m3ua, _ := codecs.Lookup("M3UA")
	v := m3ua.DecodeWith(value.Int(3), beat)
	got := dissect(t, []PCO{{Name: "A", Protocol: "M3UA"}}, func(w *Writer) {
		w.Write("A", time.Unix(5, 0), true, port.Message{Type: v.Type(), Value: v, Octets: beat})
	}, "ip.checksum.status", "sctp.checksum.status", "sctp.data_sid", "m3ua.message_length", "_ws.expert")
	if want := "1|1|0x0003||\n1|1|0x0003|120008|"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAWideLabelAndTheReasonOfAMalformed(t *testing.T) {
	user, err := mtp.NewUser("ISUP", mtp3.Label{})
	if err != nil {
		t.Fatal(err)
	}
	label := mtp3.Label{OPC: 1 << 23, DPC: 70_000, SLS: 200, NI: 2}
	got := dissect(t, []PCO{{Name: "A", Protocol: "ISUP"}}, func(w *Writer) {
		w.Write("A", time.Unix(5, 1000), false, user.Malformed(label.Value(), []byte{7, 0, 16}, 3, "it is short"))
	}, "frame.time_epoch", "m3ua.protocol_data_opc", "m3ua.protocol_data_dpc", "m3ua.protocol_data_sls", "m3ua.protocol_data_ni", "isup.cic", "frame.comment")
	if want := "5.000001000|8388608|70000|200|2|7|Malformed: it is short"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
