package m3ua

import (
	"bufio"
	"bytes"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"tandem/codecs/internal/codectest"
)

type (
	F = codectest.F
	L = codectest.L
)

func good(typ string, fields F, octets string) codectest.Vector {
	return codectest.Vector{Type: typ, Fields: fields, Octets: octets}
}

func bad(typ string, fields F, octets string, offset int, reason string) codectest.Vector {
	return codectest.Vector{Type: typ, Fields: fields, Octets: octets, Offset: offset, Reason: reason}
}

const dataOctets = "01000101 00000028 00060008 00000007 02100015 00000002 00000001 03020005 0102030405 000000"

var affected = L{F{"pc": 0x123}}

var vectors = []codectest.Vector{
	good("ERR", F{"errorCode": "invalidRoutingContext", "routingContext": L{7}}, "01000000 00000018 000C0008 00000019 00060008 00000007"),
	good("NTFY", F{"status": "asActive"}, "01000001 00000010 000D0008 00010003"),
	good("NTFY", F{"status": "aspFailure", "aspIdentifier": 1}, "01000001 00000018 000D0008 00020003 00110008 00000001"),
	good("DATA", F{"routingContext": 7, "protocolData": F{"opc": 2, "dpc": 1, "si": 3, "ni": 2, "sls": 5, "data": "0102030405"}}, dataOctets),
	good("DUNA", F{"affectedPointCode": L{F{"pc": 1}, F{"mask": 3, "pc": 8}}}, "01000201 00000014 0012000C 00000001 03000008"),
	good("DAVA", F{"affectedPointCode": affected, "networkAppearance": 9}, "01000202 00000018 02000008 00000009 00120008 00000123"),
	good("DAUD", F{"affectedPointCode": affected}, "01000203 00000010 00120008 00000123"),
	good("SCON", F{"affectedPointCode": affected, "concernedDestination": F{"pc": 4}, "congestionIndications": F{"level": 2}},
		"01000204 00000020 00120008 00000123 02060008 00000004 02050008 00000002"),
	good("DUPU", F{"affectedPointCode": affected, "userCause": F{"cause": "unequippedRemoteUser", "user": 3}},
		"01000205 00000018 00120008 00000123 02040008 00010003"),
	good("DRST", F{"affectedPointCode": affected}, "01000206 00000010 00120008 00000123"),
	good("ASPUP", F{"infoString": "hé"}, "01000301 00000010 00040007 68C3A9 00"),
	good("ASPDN", F{}, "01000302 00000008"),
	good("BEAT", F{"heartbeatData": "AA"}, "01000303 00000010 00090005 AA000000"),
	good("ASPUP_ACK", F{}, "01000304 00000008"),
	good("ASPDN_ACK", F{}, "01000305 00000008"),
	good("BEAT_ACK", F{"heartbeatData": ""}, "01000306 0000000C 00090004"),
	good("ASPAC", F{"trafficModeType": "loadshareMode", "routingContext": L{1, 2}}, "01000401 0000001C 000B0008 00000002 0006000C 00000001 00000002"),
	good("ASPIA", F{}, "01000402 00000008"),
	good("ASPAC_ACK", F{"trafficModeType": 9}, "01000403 00000010 000B0008 00000009"),
	good("ASPIA_ACK", F{}, "01000404 00000008"),
	good("REG_REQ", F{"routingKeys": L{
		F{"localRkIdentifier": 1, "destinationPointCode": F{"pc": 5}, "serviceIndicators": L{3, 5}},
		F{"localRkIdentifier": 2, "destinationPointCode": F{"pc": 6}}}},
		"01000901 00000038 0207001C 020A0008 00000001 020B0008 00000005 020C0006 03050000 02070014 020A0008 00000002 020B0008 00000006"),
	good("REG_RSP", F{"results": L{F{"localRkIdentifier": 1, "registrationStatus": "routingKeyAlreadyRegistered", "routingContext": 7}}},
		"01000902 00000024 0208001C 020A0008 00000001 02120008 0000000C 00060008 00000007"),
	good("DEREG_REQ", F{"routingContext": L{7}}, "01000903 00000010 00060008 00000007"),
	good("DEREG_RSP", F{"results": L{F{"routingContext": 7, "deregistrationStatus": "aspCurrentlyActive"}}},
		"01000904 0000001C 02090014 00060008 00000007 02130008 00000005"),

	// Unusual, but decodable.
	good("ASPDN", F{"wire": F{"reserved": 255}}, "01FF0302 00000008"),
	good("ASPUP", F{"aspIdentifier": 1, "extra": L{F{"name": 0x7777, "data": "AA"}, F{"name": "aspIdentifier", "data": "00000002"}},
		"wire": F{"order": L{0x7777, "aspIdentifier", "aspIdentifier"}}}, "01000301 00000020 77770005 AA000000 00110008 00000001 00110008 00000002"),
	good("BEAT", F{"heartbeatData": "AA", "wire": F{"padding": L{F{"position": 0, "data": "010203"}}}}, "01000303 00000010 00090005 AA010203"),
	good("BEAT", F{"heartbeatData": "AA", "wire": F{"padding": L{F{"position": 0, "data": ""}}}}, "01000303 0000000D 00090005 AA"),
	good("BEAT", F{"heartbeatData": "AA", "wire": F{"messageLength": 13}}, "01000303 0000000D 00090005 AA000000"),
	good("DEREG_RSP", F{"results": L{F{"routingContext": 7, "deregistrationStatus": 0, "wire": F{"order": L{"deregistrationStatus", "routingContext"}}}}},
		"01000904 0000001C 02090014 02130008 00000000 00060008 00000007"),

	// Wrong on purpose.
	bad("Raw", F{"data": "0100"}, "0100", 2, "within the common header"),
	bad("ASPUP", F{"wire": F{"version": 2}}, "02000301 00000008", 0, "version 2"),
	bad("ASPUP", F{"wire": F{"messageClass": 7}}, "01000701 00000008", 2, "class 7 is unknown"),
	bad("ASPUP", F{"wire": F{"messageType": 7}}, "01000307 00000008", 3, "type 7 of class 3"),
	bad("ASPUP", F{"wire": F{"messageLength": 12}}, "01000301 0000000C", 4, "length is 12, but there are 8"),
	bad("ASPUP", F{"aspIdentifier": 1, "wire": F{"messageLength": 15}}, "01000301 0000000F 00110008 00000001", 4, "length is 15"),
	bad("ASPUP", F{"wire": F{"trailer": "00"}}, "01000301 00000009 00", 8, "within its tag and length"),
	bad("ERR", F{"errorCode": nil}, "01000000 00000008", 8, "errorCode is missing"),
	bad("ASPAC", F{"routingContext": L{}}, "01000401 0000000C 00060004", 12, "routingContext: the length is 0"),
	bad("ASPUP", F{"aspIdentifier": 1, "wire": F{"lengths": L{F{"name": "aspIdentifier", "number": 3}}}}, "01000301 00000010 00110003 00000001", 10, "the length is 3"),
	bad("ASPUP", F{"extra": L{F{"name": "infoString", "data": "FF"}}}, "01000301 00000010 00040005 FF000000", 12, "not UTF-8"),
	bad("REG_REQ", F{"routingKeys": L{F{"localRkIdentifier": 1, "destinationPointCode": nil}}},
		"01000901 00000014 0207000C 020A0008 00000001", 20, "routingKey: the mandatory parameter destinationPointCode"),
}

func TestMessages(t *testing.T) { codectest.CheckVectors(t, Protocol(), vectors) }

func TestRefusals(t *testing.T) {
	codectest.CheckRefusals(t, Protocol(), []codectest.Refusal{
		{Type: "ERR", Fields: F{}, Error: "ERR.errorCode has no default"},
		{Type: "BEAT", Fields: F{"heartbeatData": strings.Repeat("00", 65532)}, Error: "heartbeatData: the length is 65536"},
		{Type: "BEAT", Fields: F{"wire": F{"padding": L{F{"position": 0, "data": ""}}}}, Error: "no parameter at position 0"},
	})
}

var ordinary = codectest.Rules{}.Leaving("stream", "wire", "extra", "reserved")

func TestProperties(t *testing.T) { codectest.CheckProperties(t, Protocol(), ordinary) }

func TestSplit(t *testing.T) {
	const aspdn = "01000302 00000008"
	for _, c := range []struct {
		messages    []string
		rest, error string
	}{
		{messages: []string{dataOctets, aspdn, "02000707 00000009 00"}},
		{[]string{aspdn}, "01000302 00000007", "message length of 7"},
		{nil, "01000302 FFFFFFFF", "message length of 4294967295"},
		{[]string{aspdn}, "01000302 0000000C 00", "ends 9 octets into a message"},
	} {
		stream := codectest.Hex(strings.Join(c.messages, "") + c.rest)
		scanner := bufio.NewScanner(iotest.OneByteReader(bytes.NewReader(stream)))
		scanner.Split(Split)
		var got [][]byte
		for scanner.Scan() {
			got = append(got, bytes.Clone(scanner.Bytes()))
		}
		if !slices.EqualFunc(got, c.messages, func(a []byte, b string) bool { return bytes.Equal(a, codectest.Hex(b)) }) {
			t.Errorf("%X splits into %X", stream, got)
		}
		if err := scanner.Err(); (err == nil) != (c.error == "") || err != nil && !strings.Contains(err.Error(), c.error) {
			t.Errorf("%X: got the error %v, want %q", stream, err, c.error)
		}
	}
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, vectors, Protocol()) }

func BenchmarkDATA(b *testing.B) { codectest.Benchmark(b, Protocol(), dataOctets) }

func BenchmarkBuild(b *testing.B) {
	for b.Loop() {
		build()
	}
}
