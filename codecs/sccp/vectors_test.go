package sccp

import (
	"maps"
	"strings"
	"testing"

	"tandem/codecs/internal/codectest"
	"tandem/codecs/mtp3"
)

type (
	F = codectest.F
	L = codectest.L
)

var (
	itu, ansi, japan = Protocol(mtp3.ITU), Protocol(mtp3.ANSI), Protocol(mtp3.Japan)

	to, from = F{"routeOn": "subsystem", "pc": 1, "ssn": 99}, F{"ssn": 8}
)

// body is what unitdata's three parameters encode to.
const body = " 04 43010063  02 4208  02 CAFE "

func unitdata(more F) F {
	return with(F{"called": to, "calling": from, "data": "CAFE"}, more)
}

func connection(more F) F {
	return with(F{"destinationLocalReference": 0x030201, "sourceLocalReference": 0x060504}, more)
}

func toward(more F) F { return with(F{"destinationLocalReference": 0x030201}, more) }

func with(fields, more F) F {
	maps.Copy(fields, more)
	return fields
}

func good(typ string, fields F, octets string) codectest.Vector {
	return codectest.Vector{Type: typ, Fields: fields, Octets: octets}
}

func bad(typ string, fields F, octets string, offset int, reason string) codectest.Vector {
	return codectest.Vector{Type: typ, Fields: fields, Octets: octets, Offset: offset, Reason: reason}
}

func override(name string, number int) L { return L{F{"name": name, "number": number}} }

var messageVectors = []codectest.Vector{
	good("CR", F{"sourceLocalReference": 0x060504, "called": from}, "01 040506 02 0200 024208"),
	good("CR", F{"sourceLocalReference": 0x060504, "protocolClass": 3, "called": from, "credit": 7, "calling": to, "data": "AA", "hopCounter": 9, "importance": 2},
		"01 040506 03 0204 024208 090107 040443010063 0F01AA 110109 120102 00"),
	good("CC", connection(F{"called": from}), "02 010203 040506 02 01 03024208 00"),
	good("CREF", toward(F{"cause": "unequippedUser"}), "03 010203 13 00"),
	good("RLSD", connection(F{"cause": "sccpFailure", "data": "AA"}), "04 010203 040506 10 01 0F01AA 00"),
	good("RLC", connection(nil), "05 010203 040506"),
	good("DT1", toward(F{"moreData": true, "data": "AA"}), "06 010203 01 01 01AA"),
	good("DT2", toward(F{"sendSequenceNumber": 3, "receiveSequenceNumber": 127, "moreData": true, "data": "AA"}), "07 010203 06FF 01 01AA"),
	good("AK", toward(F{"receiveSequenceNumber": 5, "credit": 2}), "08 010203 0A 02"),
	good("UDT", unitdata(F{"protocolClass": 1, "returnOnError": true}), "09 81 030709"+body),
	good("UDTS", unitdata(F{"cause": "unequippedUser"}), "0A 04 030709"+body),
	good("UDTS", unitdata(F{"cause": 200}), "0A C8 030709"+body),
	good("ED", toward(F{"data": "AA"}), "0B 010203 01 01AA"),
	good("EA", toward(nil), "0C 010203"),
	good("RSR", connection(F{"cause": "unqualified"}), "0D 010203 040506 0C 00"),
	good("RSC", connection(nil), "0E 010203 040506"),
	good("ERR", toward(F{"cause": "pointCodeMismatch"}), "0F 010203 02 00"),
	good("IT", connection(F{"protocolClass": 3, "sendSequenceNumber": 1, "receiveSequenceNumber": 2, "credit": 4}), "10 010203 040506 03 0204 04"),
	good("XUDT", unitdata(nil), "11 00 0F 04080A00"+body),
	good("XUDT", unitdata(F{"importance": 5, "segmentation": F{"firstSegment": true, "protocolClass": 1, "remainingSegments": 2, "localReference": 0x030201}}),
		"11 00 0F 04080A0C"+body+"1004C2010203 120105 00"),
	good("XUDTS", unitdata(F{"cause": "hopCounterViolation", "hopCounter": 1}), "12 0C 01 04080A00"+body),
	good("LUDT", unitdata(F{"data": strings.Repeat("AB", 300), "importance": 1}),
		"13 00 0F 0700 0A00 0B00 3701 0443010063 024208 2C01"+strings.Repeat("AB", 300)+"120101 00"),
	good("LUDTS", unitdata(F{"cause": "segmentationFailure"}), "14 0E 0F 0700 0A00 0B00 0000 0443010063 024208 0200CAFE"),

	// Unusual, but decodable.
	good("UDT", unitdata(F{"classSpare": 5, "protocolClass": 9}), "09 59 030709"+body),
	good("UDT", unitdata(F{"wire": F{"order": L{"data", "calling", "called"}}}), "09 00 090501 02CAFE 024208 0443010063"),
	good("XUDT", unitdata(F{"importance": 5, "wire": F{"order": L{"optionalPart", "called", "calling", "data"}}}), "11 00 0F 080C0E01 12010500"+body),
	good("CC", connection(F{"wire": F{"endOfOptional": true}}), "02 010203 040506 02 01 00"),
	good("CC", connection(F{"credit": 1, "importance": 2, "extra": L{F{"name": 0xF0, "data": "BB"}, F{"name": "credit", "data": "03"}},
		"wire": F{"optionalOrder": L{0xF0, "importance", "credit", "credit"}}}), "02 010203 040506 02 01 F001BB 120102 090101 090103 00"),

	// Wrong on purpose.
	bad("Raw", F{"data": ""}, "", 0, "ends before its type"),
	bad("UDT", unitdata(F{"wire": F{"messageType": 0x15}}), "15 00 030709"+body, 0, "message type 21 is unknown"),
	bad("UDT", unitdata(F{"calling": nil}), "09 00 030006 0443010063 02CAFE", 3, "calling is missing"),
	bad("RLC", connection(F{"sourceLocalReference": nil}), "05 010203", 4, "ends within sourceLocalReference"),
	bad("UDT", unitdata(F{"wire": F{"pointers": override("data", 200)}}), "09 00 0307C8"+body, 4, "pointer to data leads beyond"),
	bad("UDT", unitdata(F{"wire": F{"pointers": override("calling", 2)}}), "09 00 030209"+body, 5, "calling overlaps"),
	bad("UDT", unitdata(F{"wire": F{"pointers": override("called", 4)}}), "09 00 040709"+body, 5, "gap before called"),
	bad("UDT", unitdata(F{"wire": F{"lengths": override("data", 3)}}), "09 00 030709 0443010063 024208 03CAFE", 13, "data: the length is 3"),
	bad("UDT", unitdata(F{"wire": F{"trailer": "00"}}), "09 00 030709"+body+"00", 16, "octets follow"),
	bad("UDT", unitdata(F{"calling": F{"ssn": 8, "wire": F{"addressIndicator": 0x43}}}), "09 00 030709 0443010063 024308 02CAFE", 13, "UDT: calling: the address ends within its point code"),
	bad("UDT", unitdata(F{"calling": F{"ssn": 8, "wire": F{"addressIndicator": 0x40}}}), "09 00 030709 0443010063 024008 02CAFE", 12, "longer than its indicator"),
	bad("CR", F{"sourceLocalReference": 1, "called": F{"pc": 1, "ssn": 8, "wire": F{"ansiLayout": true}}}, "01 010000 02 0200 054308010000", 12, "longer than its indicator"),
	bad("CC", connection(F{"credit": 1, "wire": F{"endOfOptional": false}}), "02 010203 040506 02 01 090101", 12, "no end octet"),
	bad("CC", connection(F{"extra": L{F{"name": "credit", "data": "0102"}}}), "02 010203 040506 02 01 09020102 00", 12, "credit: the length is 2, not 1"),
}

func TestMessages(t *testing.T) { codectest.CheckVectors(t, itu, messageVectors) }

func TestAddresses(t *testing.T) {
	gt := func(fields F) F { return F{"gt": fields} }
	codectest.CheckVectors(t, itu, []codectest.Vector{
		good("Address", F{"routeOn": "globalTitle"}, "00"),
		good("Address", F{"pc": 0x3FFF, "national": true, "wire": F{"pcSpare": 2}}, "C1 FFBF"),
		good("Address", F{"pc": 0x010203, "ssn": 6, "national": true, "wire": F{"ansiLayout": true}}, "C3 06 030201"),
		good("Address", gt(F{"natureOfAddress": "subscriber", "digits": "123"}), "04 81 2103"),
		good("Address", gt(F{"natureOfAddress": "subscriber", "digits": "12"}), "04 01 21"),
		good("Address", gt(F{"translationType": 9, "digits": "1234"}), "08 09 2143"),
		good("Address", gt(F{"numberingPlan": "landMobile", "digits": "123", "filler": 15}), "0C 00 61 21F3"),
		good("Address", gt(F{"translationType": 9, "natureOfAddress": "nationalSignificant", "digits": "1B"}), "10 09 12 03 B1"),
		good("Address", gt(F{"digits": "491"}), "10 00 11 04 9401"),
		good("Address", gt(F{"indicator": 4, "translationType": 1, "topBit": 1, "digits": ""}), "10 01 12 84"),
		good("Address", gt(F{"indicator": 9, "digits": "12"}), "24 21"),
		good("Address", F{"routeOn": "subsystem", "pc": 2, "ssn": 6, "gt": F{"encodingScheme": "nationalSpecific", "digits": "12"}}, "4F 0200 06 00 13 21"),
	})
	codectest.CheckVectors(t, ansi, []codectest.Vector{
		good("Address", F{"pc": 0x010203, "ssn": 6}, "C3 06 030201"),
		good("Address", F{"ssn": 6, "gt": F{"digits": "123"}}, "85 06 00 11 2103"),
		good("Address", gt(F{"translationType": 9, "digits": "12"}), "88 09 21"),
		good("Address", F{"pc": 1, "ssn": 6, "national": false}, "43 0100 06"),
		good("Address", F{"pc": 0x010203, "ssn": 6, "national": false, "wire": F{"ansiLayout": true}}, "43 06 030201"),
	})
	codectest.CheckVectors(t, japan, []codectest.Vector{good("Address", F{"pc": 0xFFFE, "ssn": 6}, "43 FEFF 06")})
}

func TestManagement(t *testing.T) {
	affected := func(more F) F { return with(F{"affectedSsn": 8, "affectedPc": 0x1234}, more) }
	codectest.CheckVectors(t, itu, []codectest.Vector{
		good("SSA", affected(nil), "01 08 3412 00"),
		good("SSP", affected(F{"multiplicity": 2}), "02 08 3412 02"),
		good("SST", affected(F{"pcSpare": 1, "multiplicitySpare": 1}), "03 08 3452 04"),
		good("SOR", affected(nil), "04 08 3412 00"),
		good("SOG", affected(nil), "05 08 3412 00"),
		good("SSC", affected(F{"congestionLevel": 8}), "06 08 3412 00 08"),
	})
	codectest.CheckVectors(t, ansi, []codectest.Vector{good("SSA", affected(F{"affectedPc": 0x010203}), "01 08 030201 00")})
	for _, octets := range []string{"02 08 3412 00", "01 08 3412", "01 08 3412 00 00", ""} {
		if v, err := itu.DecodeValue(itu.Type("SSA"), codectest.Hex(octets)); err == nil {
			t.Errorf("%s decodes as the SSA %s", octets, v)
		}
	}
}

func TestRefusals(t *testing.T) {
	codectest.CheckRefusals(t, itu, []codectest.Refusal{
		{Type: "UDT", Fields: F{"called": to, "data": "AA"}, Error: "UDT.calling has no default"},
		{Type: "UDT", Fields: unitdata(F{"called": F{"pc": 1 << 14}}), Error: "UDT: called: pc is 16384, which does not fit in 14 bits"},
		{Type: "UDT", Fields: unitdata(F{"data": strings.Repeat("00", 256)}), Error: "data: the length is 256"},
		{Type: "XUDT", Fields: unitdata(F{"data": strings.Repeat("00", 250), "importance": 1}), Error: "optionalPart: the pointer is 260"},
		{Type: "UDT", Fields: unitdata(F{"wire": F{"lengths": override("credit", 1)}}), Error: "no such field of credit"},
		{Type: "UDT", Fields: unitdata(F{"wire": F{"pointers": override("optionalPart", 1)}}), Error: "no such field of optionalPart"},
		{Type: "UDT", Fields: unitdata(F{"wire": F{"order": L{"data", "data"}}}), Error: "names data more often"},
		{Type: "UDT", Fields: unitdata(F{"wire": F{"endOfOptional": false}}), Error: "no optional part"},
		{Type: "Address", Fields: F{"wire": F{"pcSpare": 1}}, Error: "pcSpare needs a pc"},
		{Type: "Address", Fields: F{"gt": F{"translationType": 1, "digits": "123"}}, Error: "form 2 cannot mark an odd number"},
		{Type: "Address", Fields: F{"gt": F{"indicator": 1, "translationType": 1, "digits": "12"}}, Error: "form 1 has no place"},
		{Type: "Wire", Fields: F{}, Error: "no encoding of its own"},
	})
}
