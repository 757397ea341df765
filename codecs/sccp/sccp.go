// Package sccp is the codec of the signalling connection control part (Q.713).
package sccp

import (
	"sync"

	"tandem/codecs/codec"
	"tandem/codecs/mtp3"
)

// ServiceIndicator is SCCP's number among the users of MTP3.
const ServiceIndicator = 3

// Protocol returns the codec of the built-in module SCCP. Every variant has the same types.
func Protocol(variant mtp3.Variant) *codec.Protocol { return protocol().In(codec.Dialect(variant)) }

var protocol = sync.OnceValue(build)

func build() *codec.Protocol {
	l := codec.NewPositional(mtp3.LabelField())
	for _, message := range messages(newParameters()) {
		l.Message(message)
	}
	l.Include(managementMessages()...)
	return l.Protocol("SCCP", "The signalling connection control part (Q.713).")
}

// messages are those of Q.713 4.
func messages(p *parameters) []codec.Message {
	type list = []codec.Param
	destination, source := p.destinationLocalReference, p.sourceLocalReference
	data, unitdata, longUnitdata := list{p.data}, list{p.called, p.calling, p.data}, list{p.called, p.calling, p.longData}
	extended := list{p.segmentation, p.importance}
	return []codec.Message{
		{Code: 0x01, Name: "CR", Doc: "Connection request (4.2).",
			Fixed: list{source, p.connectionClass}, Variable: list{p.called},
			Optional: list{p.credit, p.calling, p.data, p.hopCounter, p.importance}},
		{Code: 0x02, Name: "CC", Doc: "Connection confirm (4.3).",
			Fixed: list{destination, source, p.connectionClass}, Optional: list{p.credit, p.called, p.data, p.importance}},
		{Code: 0x03, Name: "CREF", Doc: "Connection refused (4.4).",
			Fixed: list{destination, p.refusalCause}, Optional: list{p.called, p.data, p.importance}},
		{Code: 0x04, Name: "RLSD", Doc: "Released (4.5).",
			Fixed: list{destination, source, p.releaseCause}, Optional: list{p.data, p.importance}},
		{Code: 0x05, Name: "RLC", Doc: "Release complete (4.6).", Fixed: list{destination, source}},
		{Code: 0x06, Name: "DT1", Doc: "Data form 1 (4.7).", Fixed: list{destination, p.segmenting}, Variable: data},
		{Code: 0x07, Name: "DT2", Doc: "Data form 2 (4.8).", Fixed: list{destination, p.sequencing}, Variable: data},
		{Code: 0x08, Name: "AK", Doc: "Data acknowledgement (4.9).", Fixed: list{destination, p.receiveSequence, p.credit}},
		{Code: 0x09, Name: "UDT", Doc: "Unitdata (4.10).", Fixed: list{p.unitdataClass}, Variable: unitdata},
		{Code: 0x0a, Name: "UDTS", Doc: "Unitdata service (4.11).", Fixed: list{p.returnCause}, Variable: unitdata},
		{Code: 0x0b, Name: "ED", Doc: "Expedited data (4.12).", Fixed: list{destination}, Variable: data},
		{Code: 0x0c, Name: "EA", Doc: "Expedited data acknowledgement (4.13).", Fixed: list{destination}},
		{Code: 0x0d, Name: "RSR", Doc: "Reset request (4.14).", Fixed: list{destination, source, p.resetCause}, Extensible: true},
		{Code: 0x0e, Name: "RSC", Doc: "Reset confirm (4.15).", Fixed: list{destination, source}},
		{Code: 0x0f, Name: "ERR", Doc: "Protocol data unit error (4.16).", Fixed: list{destination, p.errorCause}, Extensible: true},
		{Code: 0x10, Name: "IT", Doc: "Inactivity test (4.17).",
			Fixed: list{destination, source, p.connectionClass, p.sequencing, p.credit}},
		{Code: 0x11, Name: "XUDT", Doc: "Extended unitdata (4.18).",
			Fixed: list{p.unitdataClass, p.hopCounter}, Variable: unitdata, Optional: extended},
		{Code: 0x12, Name: "XUDTS", Doc: "Extended unitdata service (4.19).",
			Fixed: list{p.returnCause, p.hopCounter}, Variable: unitdata, Optional: extended},
		{Code: 0x13, Name: "LUDT", Doc: "Long unitdata (4.20).", LongPointers: true,
			Fixed: list{p.unitdataClass, p.hopCounter}, Variable: longUnitdata, Optional: extended},
		{Code: 0x14, Name: "LUDTS", Doc: "Long unitdata service (4.21).", LongPointers: true,
			Fixed: list{p.returnCause, p.hopCounter}, Variable: longUnitdata, Optional: extended},
	}
}
