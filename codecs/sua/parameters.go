package sua

import (
	"tandem/codecs/codec"
	"tandem/codecs/internal/ua"
	"tandem/codecs/mtp3"
	"tandem/codecs/sccp"
	"tandem/lang/types"
	"tandem/lang/value"
)

// parameters are those of RFC 3868 3.9 and 3.10.
type parameters struct {
	ua.Common
	hopCounter, sourceAddress, destinationAddress, sourceReference, destinationReference,
	returnCause, refusalCause, releaseCause, resetCause, errorCause,
	sequenceNumber, receiveSequenceNumber, aspCapabilities, credit, data, userCause, networkAppearance,
	drnLabel, tidLabel, smi, importance, messagePriority, unitdataClass, connectionClass, sequenceControl,
	segmentation, congestionLevel, ssn, routingKey, registrationResult, deregistrationResult codec.Param
}

// newParameters reads an octet that follows 24 reserved bits as one number, so that a test can set those too.
func newParameters(layout *codec.TLV) *parameters {
	common := ua.NewCommon("subsystemStatusUnknown", "invalidLoadsharingLabel")
	word, ssn := common.Word, ua.Param(0x8003, "ssn", common.Word, "The subsystem number.")
	address, class := newAddress(layout, word, ssn), protocolClass()
	label := ua.Pack(
		codec.Uint("startPosition", 8, "The label's highest bit, counted from 0."),
		codec.Uint("endPosition", 8, "Its lowest bit."),
		codec.Uint("labelValue", 16, "What those bits hold for this ASP."),
	).Record("LoadsharingLabel", "The bits of a number that choose an ASP (3.10.15).")
	causeType := codec.Enumeration("CauseType", "Which of Q.713's causes is meant (3.10.6).", 8,
		codec.From(1, "returnCause", "refusalCause", "releaseCause", "resetCause", "errorCause")...)

	p := &parameters{
		Common:                common,
		ssn:                   ssn,
		hopCounter:            ua.Param(0x0101, "hopCounter", word, "Counts down from at most 15 at each translation."),
		sourceAddress:         ua.Param(0x0102, "sourceAddress", address, "The calling party."),
		destinationAddress:    ua.Param(0x0103, "destinationAddress", address, "The called party."),
		sourceReference:       ua.Param(0x0104, "sourceReference", word, "The sender's number for the connection."),
		destinationReference:  ua.Param(0x0105, "destinationReference", word, "The receiver's number for the connection."),
		returnCause:           cause(causeType, 1, "Return", "Why the message is returned."),
		refusalCause:          cause(causeType, 2, "Refusal", "Why the connection is refused."),
		releaseCause:          cause(causeType, 3, "Release", "Why the connection is released."),
		resetCause:            cause(causeType, 4, "Reset", "Why the connection is reset."),
		errorCause:            cause(causeType, 5, "Error", "What was wrong with a message."),
		sequenceNumber:        ua.Param(0x0107, "sequenceNumber", sequenceNumber(), "P(R), P(S) and whether more data follow."),
		receiveSequenceNumber: ua.Param(0x0108, "receiveSequenceNumber", receiveSequenceNumber(), "The lower edge of the window."),
		aspCapabilities:       ua.Param(0x0109, "aspCapabilities", capabilities(), "What the ASP supports."),
		credit:                ua.Param(0x010a, "credit", word, "The window size, in class 3."),
		data:                  ua.Param(0x010b, "data", codec.Octets(), "The user's octets."),
		userCause: ua.Param(0x010c, "userCause", ua.UserCause(codec.Uint("user", 16, "Its service indicator.").Default(3)),
			"Which SCCP is unavailable, and why."),
		networkAppearance: ua.Param(0x010d, "networkAppearance", word, "The SS7 network."),
		drnLabel:          ua.Param(0x010f, "drnLabel", label, "Shares connections by their destination reference."),
		tidLabel:          ua.Param(0x0110, "tidLabel", label, "Shares TCAP traffic by its transaction identifier."),
		smi:               ua.Param(0x0112, "smi", word, "The subsystem multiplicity indicator."),
		importance:        ua.Param(0x0113, "importance", word, "0 to 7."),
		messagePriority:   ua.Param(0x0114, "messagePriority", word, "0 to 3, or 255 if the user gave none."),
		unitdataClass:     class(0),
		connectionClass:   class(2),
		sequenceControl:   ua.Param(0x0116, "sequenceControl", word, "The same in messages that must stay in order."),
		segmentation:      ua.Param(0x0117, "segmentation", segmentation(), "Present in each segment of a longer message."),
		congestionLevel:   ua.Param(0x0118, "congestionLevel", word, "0 to 3 for a point code, 0 to 7 for a subsystem."),
	}
	p.sequenceControl.Default = value.Int(0)
	p.addKeys(layout)
	return p
}

func (p *parameters) addKeys(layout *codec.TLV) {
	localKey := ua.Param(0x0018, "localRkIdentifier", p.Word, "Pairs a result with its key.")
	addressRange := ua.Param(0x0111, "addressRange", layout.Group("AddressRange", "Pairs of lowest and highest addresses (3.10.17).",
		p.sourceAddress.Repeated("sourceAddresses").Optional(), p.destinationAddress.Repeated("destinationAddresses").Optional(),
	), "Ranges of addresses.")
	p.routingKey = ua.Param(0x010e, "routingKey", layout.Group("RoutingKey", "The traffic that an application server asks for (3.10.14).",
		localKey, p.TrafficModeType.Optional(), p.networkAppearance.Optional(),
		p.sourceAddress.Optional(), p.destinationAddress.Optional(), addressRange.Optional(),
	), "The keys to register.")
	registered := ua.Coded("RegistrationStatus", "The outcome of a registration (3.9.22).", codec.From(0,
		"successfullyRegistered", "unknown", "invalidDestinationAddress", "invalidNetworkAppearance", "invalidRoutingKey",
		"permissionDenied", "cannotSupportUniqueRouting", "routingKeyNotProvisioned", "insufficientResources",
		"unsupportedRkParameterField", "unsupportedTrafficHandlingMode", "routingKeyChangeRefused"))
	p.registrationResult = ua.Param(0x0014, "registrationResult", layout.Group("RegistrationResult", "The answer to one routing key (3.9.20).",
		localKey, ua.Param(0x0016, "registrationStatus", registered, "The outcome."), p.RoutingContext,
	), "One result for each key.")
	p.deregistrationResult = ua.Param(0x0015, "deregistrationResult", layout.Group("DeregistrationResult", "The answer to one routing context (3.9.21).",
		p.RoutingContext, ua.Param(0x0017, "deregistrationStatus", ua.DeregistrationStatus(), "The outcome."),
	), "One result for each context.")
}

// fromSCCP returns an enumeration of one octet with the names that Q.713 gives, so that a suite need not import SCCP.
func fromSCCP(name, doc string) *types.Type {
	t := codec.Enumeration(name, doc, 8)
	t.Items = sccp.Protocol(mtp3.ITU).Type(name).Items
	return t
}

func cause(causeType *types.Type, usual uint64, kind, doc string) codec.Param {
	return ua.Param(0x0106, "sccpCause", ua.Pack(
		codec.Spare("reserved", 16),
		codec.Typed("causeType", 8, causeType, "The kind of cause; by default the one that fits the message.").Default(usual),
		codec.Typed("cause", 8, fromSCCP(kind+"Cause", doc), doc),
	).Record("Sccp"+kind+"Cause", "An SCCP cause and its type (3.10.6)."), doc)
}

// protocolClass returns a maker of the parameter, whose default depends on the message.
func protocolClass() func(usual byte) codec.Param {
	format := ua.Pack(
		codec.Spare("reserved", 24),
		codec.Flag("returnOnError", "Return the message if it cannot be delivered."),
		codec.Spare("spare", 5),
		codec.Uint("number", 2, "0 or 1 without a connection, 2 or 3 with one.").Default(0),
	).Record("ProtocolClass", "A protocol class and its return option (3.10.21).")
	return func(usual byte) codec.Param {
		p := ua.Param(0x0115, "protocolClass", format, "The service asked for.")
		p.Default, _ = format.Parse(string([]byte{0, 0, 0, usual}), 0) // any four octets parse
		return p
	}
}

func received() codec.BitField {
	return codec.Uint("received", 7, "P(R), the number expected next.").Default(0)
}

func sequenceNumber() *codec.Format {
	return ua.Pack(
		codec.Spare("reserved", 16),
		received(),
		codec.Flag("moreData", "More of the same user message follows."),
		codec.Uint("sent", 7, "P(S), the number of this message.").Default(0),
		codec.Spare("spare", 1),
	).Record("SequenceNumber", "The numbering of a data message (3.10.7).")
}

func receiveSequenceNumber() *codec.Format {
	return ua.Pack(codec.Spare("reserved", 24), received(), codec.Spare("spare", 1)).
		Record("ReceiveSequenceNumber", "What has been received (3.10.8).")
}

func capabilities() *codec.Format {
	interworking := codec.Enumeration("Interworking", "How a node works with SS7 networks (3.10.9).", 8,
		codec.From(0, "noInterworking", "signallingEndpoint", "signallingGateway", "relayNode")...)
	return ua.Pack(
		codec.Spare("reserved", 20),
		codec.Flag("class3", "It supports protocol class 3."),
		codec.Flag("class2", "It supports protocol class 2."),
		codec.Flag("class1", "It supports protocol class 1."),
		codec.Flag("class0", "It supports protocol class 0.").Default(1),
		codec.Typed("interworking", 8, interworking, "Its part in interworking.").Default(0),
	).Record("AspCapabilities", "The protocol classes and the interworking of an ASP (3.10.9).")
}

func segmentation() *codec.Format {
	return ua.Pack(
		codec.Flag("firstSegment", "This is the first segment."),
		codec.Uint("remainingSegments", 7, "How many segments follow, at most 15.").Default(0),
		codec.Uint("reference", 24, "The same in all segments of a message.").Default(0),
	).Record("Segmentation", "A segment's place in its message (3.10.23).")
}
