package isup

import (
	"strings"
	"testing"

	"tandem/codecs/internal/codectest"
)

type (
	F = codectest.F
	L = codectest.L
)

var vectors = []codectest.Vector{
	{Type: "IAM", Fields: F{"cic": 0x123, "called": F{"digits": "12345"}}, Octets: "2301 01 00 2001 0A 00 0200 05 8310214305"},
	{Type: "IAM", Octets: "0100 01 00 A001 0A 02 0205 03 0410 21  0A 03 8317 09  08 01 83  1A 04 0049 0102  C0 04 06 031077  00",
		Fields: F{"cic": 1, "forwardCall": F{"isupPreference": "isupRequired"}, "transmissionMedium": "unrestricted64",
			"called": F{"nature": "international", "digits": "12"}, "calling": F{"presentation": "restricted", "digits": "9"},
			"optionalForwardCall": F{"closedUserGroup": "outgoingAccessBarred", "connectedLineRequested": true},
			"interlockCode":       F{"networkIdentity": 0x49, "binaryCode": 0x102},
			"genericNumbers":      L{F{"screening": "userNotVerified", "digits": "77"}}}},
	{Type: "ACM", Fields: F{"cic": 1, "backwardCall": F{"charge": "charge", "calledStatus": "subscriberFree"}}, Octets: "0100 06 0614 00"},
	{Type: "CPG", Fields: F{"cic": 1, "notifications": L{F{"indicator": "remoteHold"}, F{"indicator": "isolated"}}},
		Octets: "0100 2C 02 01 2C01F9 2C01C5 00"},
	{Type: "REL", Fields: F{"cic": 1, "cause": F{"location": "publicRemote", "code": "userBusy", "diagnostic": "81"}}, Octets: "0100 0C 0200 03 849181"},
	{Type: "REL", Fields: F{"cic": 1, "cause": F{"recommendation": 3}}, Octets: "0100 0C 0200 03 008390"},
	{Type: "RSC", Fields: F{"cic": 4095, "cicSpare": 1}, Octets: "FF1F 12"},
	{Type: "CGB", Fields: F{"cic": 1, "supervision": "hardwareFailure", "rangeAndStatus": F{"range": 2, "status": "05"}}, Octets: "0100 18 01 01 020205"},
	{Type: "APM", Octets: "0100 41 01 7805 81 83 02 85 AA  7805 85 80C0 0000 00", Fields: F{"cic": 1, "applicationTransport": L{
		F{"releaseCall": true, "sendNotification": true, "newSequence": false, "segmentsToFollow": 2, "localReference": 5, "information": "AA"},
		F{"context": "bat", "originatingAddress": "", "destinationAddress": ""}}}},
	{Type: "PRI", Octets: "0100 42 01 7805 BF80C0 0000 00",
		Fields: F{"cic": 1, "applicationTransport": L{F{"context": 63, "originatingAddress": nil, "information": "0000"}}}},
	{Type: "ANM", Octets: "0100 09 01 F401AA 3905 F490 F5 1083 F401BB 00", Fields: F{"cic": 1,
		"parameterCompatibility": L{F{"parameter": 0xF4, "discardParameter": true}, F{"parameter": 0xF5, "discardParameter": true, "broadband": 3}},
		"extra":                  L{F{"name": 0xF4, "data": "AA"}, F{"name": 0xF4, "data": "BB"}},
		"wire":                   F{"optionalOrder": L{0xF4, "parameterCompatibility", 0xF4}}}},
	{Type: "Unknown", Fields: F{"cic": 1, "messageType": 0xE9, "data": ""}, Octets: "0100 E9"},
	{Type: "CallingNumber", Fields: F{"nature": 0, "plan": 0, "presentation": "addressNotAvailable", "digits": "", "odd": true}, Octets: "800B"},
	{Type: "Redirection", Fields: F{"originalReason": "busy", "counter": nil, "reason": nil}, Octets: "13"},
	{Type: "Redirection", Fields: F{"counter": 2, "reason": "noReply"}, Octets: "0322"},
	{Type: "Raw", Fields: F{"data": "0100 0C 0200 01 80"}, Octets: "0100 0C 0200 01 80", Reason: "cause: it ends before code", Offset: 7},
	{Type: "Raw", Fields: F{"data": "0100 41 01 7803 818042 00"}, Octets: "0100 41 01 7803 818042 00", Reason: "before localReference", Offset: 9},
}

func TestVectors(t *testing.T) { codectest.CheckVectors(t, Protocol(), vectors) }

func TestRefusals(t *testing.T) {
	codectest.CheckRefusals(t, Protocol(), []codectest.Refusal{
		{Type: "RLC", Fields: F{}, Error: "cic"},
		{Type: "IAM", Fields: F{"cic": 1}, Error: "called"},
		{Type: "APM", Fields: F{"cic": 1, "applicationTransport": L{F{"information": strings.Repeat("00", 253)}}}, Error: "the length is 256"},
	})
}

func TestEveryParameterIsInAMessage(t *testing.T) {
	names, codes := Protocol().Type("ParameterName"), map[int]bool{}
	for _, p := range parameters() {
		if item := names.ItemNamed(p.Name); item == nil || item.Number != int64(p.Code) || codes[p.Code] {
			t.Errorf("%s is in no message, or shares its code", p.Name)
		}
		codes[p.Code] = true
	}
}

// ordinary returns the rules for messages without oddities.
func ordinary() codectest.Rules {
	return codectest.Rules{
		"context":                         codectest.Between(0, 3),
		"Unknown.messageType":             codectest.Between(0x50, 0xE0),
		"ConnectionRequest.protocolClass": codectest.Between(2, 3),
	}.Leaving("label", "wire", "extra", "cicSpare", "spare", "topSpare", "middleSpare", "reserved", "nationalUse", "filler", "odd",
		"extensionBit", "rateExtension", "lastExtension", "contextExtension", "referenceExtension", "recommendationExtension",
		"messageType", "originatingAddress", "destinationAddress")
}

func TestProperties(t *testing.T) { codectest.CheckProperties(t, Protocol(), ordinary()) }

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, vectors, Protocol()) }

func BenchmarkIAM(b *testing.B) { codectest.Benchmark(b, Protocol(), vectors[1].Octets) }

func BenchmarkBuild(b *testing.B) {
	for b.Loop() {
		build()
	}
}
