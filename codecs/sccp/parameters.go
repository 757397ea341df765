package sccp

import (
	"tandem/codecs/codec"
	"tandem/lang/value"
)

// parameters are those of Q.713 3.
type parameters struct {
	destinationLocalReference, sourceLocalReference, called, calling, unitdataClass, connectionClass,
	segmenting, receiveSequence, sequencing, credit, releaseCause, returnCause, resetCause, errorCause,
	refusalCause, data, segmentation, hopCounter, importance, longData codec.Param
}

func pack(fields ...codec.BitField) *codec.Bits { return codec.Pack(codec.LowFirst, fields...) }

func inline(code int, name string, fields ...codec.BitField) codec.Param {
	return codec.Param{Code: code, Name: name, Inline: pack(fields...)}
}

func cause(code int, name, typeName, doc string, causes ...string) codec.Param {
	t := codec.Enumeration(typeName, doc, 8, codec.From(0, causes...)...)
	return codec.Param{Code: code, Name: name, Field: "cause", Doc: doc, Format: codec.Number(t, 1, codec.LowFirst)}
}

func newParameters() *parameters {
	reference := codec.Number(codec.Unsigned(24), 3, codec.LowFirst)
	octet, octets, address := codec.Number(codec.Unsigned(8), 1, codec.LowFirst), codec.Octets(), newAddress()
	class := codec.Uint("protocolClass", 4, "0 or 1 without a connection, 2 or 3 with one.")
	more := codec.Flag("moreData", "More of the same user message follows.")
	received := codec.Uint("receiveSequenceNumber", 7, "P(R), the number expected next.").Default(0)

	return &parameters{
		destinationLocalReference: codec.Param{Code: 0x01, Name: "destinationLocalReference", Format: reference,
			Doc: "The receiver's number for the connection."},
		sourceLocalReference: codec.Param{Code: 0x02, Name: "sourceLocalReference", Format: reference,
			Doc: "The sender's number for the connection."},
		called:  codec.Param{Code: 0x03, Name: "called", Format: address, Doc: "The called party address."},
		calling: codec.Param{Code: 0x04, Name: "calling", Format: address, Doc: "The calling party address."},
		unitdataClass: inline(0x05, "protocolClass", class.Default(0), codec.Spare("classSpare", 3),
			codec.Flag("returnOnError", "Return the message if it cannot be delivered.")),
		connectionClass: inline(0x05, "protocolClass", class.Default(2), codec.Spare("classSpare", 4)),
		segmenting:      inline(0x06, "segmentingReassembling", more, codec.Spare("spare", 7)),
		receiveSequence: inline(0x07, "receiveSequenceNumber", codec.Spare("spare", 1), received),
		sequencing: inline(0x08, "sequencingSegmenting", codec.Spare("spare", 1),
			codec.Uint("sendSequenceNumber", 7, "P(S), the number of this message.").Default(0), more, received),
		credit: codec.Param{Code: 0x09, Name: "credit", Format: octet, Default: value.Int(0), Doc: "The window size."},
		releaseCause: cause(0x0a, "releaseCause", "ReleaseCause", "Why the connection is released (3.11).",
			"endUserOriginated", "endUserCongestion", "endUserFailure", "sccpUserOriginated", "remoteProcedureError",
			"inconsistentConnectionData", "accessFailure", "accessCongestion", "subsystemFailure", "subsystemCongestion",
			"mtpFailure", "networkCongestion", "resetTimerExpired", "receiveInactivityTimerExpired", "", "unqualified",
			"sccpFailure"),
		returnCause: cause(0x0b, "returnCause", "ReturnCause", "Why the message is returned (3.12).",
			"noTranslationForNature", "noTranslationForAddress", "subsystemCongestion", "subsystemFailure",
			"unequippedUser", "mtpFailure", "networkCongestion", "unqualified", "errorInMessageTransport",
			"errorInLocalProcessing", "cannotReassemble", "sccpFailure", "hopCounterViolation",
			"segmentationNotSupported", "segmentationFailure"),
		resetCause: cause(0x0c, "resetCause", "ResetCause", "Why the connection is reset (3.13).",
			"endUserOriginated", "sccpUserOriginated", "incorrectSendSequence", "incorrectReceiveSequence",
			"messageOutOfWindow", "incorrectSendSequenceAfterReset", "remoteProcedureError", "remoteEndUserOperational",
			"networkOperational", "accessOperational", "networkCongestion", "", "unqualified"),
		errorCause: cause(0x0d, "errorCause", "ErrorCause", "What was wrong with a message (3.14).",
			"unassignedDestinationReference", "inconsistentSourceReference", "pointCodeMismatch",
			"serviceClassMismatch", "unqualified"),
		refusalCause: cause(0x0e, "refusalCause", "RefusalCause", "Why the connection is refused (3.15).",
			"endUserOriginated", "endUserCongestion", "endUserFailure", "sccpUserOriginated", "destinationAddressUnknown",
			"destinationInaccessible", "qosUnavailableNonTransient", "qosUnavailableTransient", "accessFailure",
			"accessCongestion", "subsystemFailure", "subsystemCongestion", "connectionTimerExpired",
			"incompatibleUserData", "", "unqualified", "hopCounterViolation", "sccpFailure", "noTranslationForNature",
			"unequippedUser"),
		data: codec.Param{Code: 0x0f, Name: "data", Format: octets, Doc: "The user's octets."},
		segmentation: codec.Param{Code: 0x10, Name: "segmentation", Doc: "Present in each segment of a longer message.",
			Format: pack(
				codec.Uint("remainingSegments", 4, "How many segments follow.").Default(0),
				codec.Spare("spare", 2),
				codec.Uint("protocolClass", 1, "The class that the user asked for.").Default(0),
				codec.Flag("firstSegment", "This is the first segment."),
				codec.Uint("localReference", 24, "The same in all segments of a message.").Default(0),
			).Record("Segmentation", "A segment's place in its message (3.17).")},
		hopCounter: codec.Param{Code: 0x11, Name: "hopCounter", Format: octet, Default: value.Int(15),
			Doc: "Counts down from at most 15 at each translation."},
		importance: codec.Param{Code: 0x12, Name: "importance", Format: octet, Doc: "0 to 7; a greater number sets spare bits."},
		longData:   codec.Param{Code: 0x13, Name: "longData", Field: "data", Format: octets, Long: true, Doc: "The user's octets."},
	}
}
