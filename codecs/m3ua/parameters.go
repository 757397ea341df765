package m3ua

import "tandem/codecs/codec"

// parameters are those of RFC 4666 3.2.
type parameters struct {
	infoString, routingContext, routingContexts, diagnosticInformation, heartbeatData,
	trafficModeType, errorCode, status, aspIdentifier, affectedPointCode, correlationID,
	networkAppearance, userCause, congestionIndications, concernedDestination, protocolData,
	routingKey, registrationResult, deregistrationResult codec.Param
}

func param(tag int, name string, format *codec.Format, doc string) codec.Param {
	return codec.Param{Code: tag, Name: name, Format: format, Doc: doc}
}

func coded(name, doc string, codes []codec.Code) *codec.Format {
	return codec.Number(codec.Enumeration(name, doc, 32, codes...), 4, codec.HighFirst)
}

func pack(fields ...codec.BitField) *codec.Bits { return codec.Pack(codec.HighFirst, fields...) }

func newParameters(layout *codec.TLV) *parameters {
	word, octets := codec.Number(codec.Unsigned(32), 4, codec.HighFirst), codec.Octets()
	maskedPointCode := pack(
		codec.Uint("mask", 8, "How many low bits of the point code are wildcards.").Default(0),
		codec.Uint("pc", 24, "The point code."),
	).Record("MaskedPointCode", "A point code, or a range of them.")

	p := &parameters{
		infoString:            param(0x0004, "infoString", codec.Text(), "Text for people."),
		routingContext:        param(0x0006, "routingContext", word, "The application server."),
		routingContexts:       param(0x0006, "routingContext", codec.Sequence(word), "The application servers."),
		diagnosticInformation: param(0x0007, "diagnosticInformation", octets, "Usually the offending message."),
		heartbeatData:         param(0x0009, "heartbeatData", octets, "Octets that the peer echoes."),
		trafficModeType:       param(0x000b, "trafficModeType", trafficModeType(), "How the ASPs share traffic."),
		errorCode:             param(0x000c, "errorCode", errorCode(), "What was wrong."),
		status:                param(0x000d, "status", status(), "What has changed."),
		aspIdentifier:         param(0x0011, "aspIdentifier", word, "The ASP's own number."),
		affectedPointCode:     param(0x0012, "affectedPointCode", codec.Sequence(maskedPointCode), "The destinations meant."),
		correlationID:         param(0x0013, "correlationId", word, "Identifies the message within a broadcast."),
		networkAppearance:     param(0x0200, "networkAppearance", word, "The SS7 network."),
		userCause:             param(0x0204, "userCause", userCause(), "Which user part is unavailable, and why."),
		congestionIndications: param(0x0205, "congestionIndications", pack(
			codec.Spare("reserved", 24),
			codec.Uint("level", 8, "0 for none or undefined, else 1 to 3."),
		).Record("CongestionIndications", "A congestion level."), "How congested the destinations are."),
		concernedDestination: param(0x0206, "concernedDestination", pack(
			codec.Spare("reserved", 8),
			codec.Uint("pc", 24, "The point code."),
		).Record("ConcernedDestination", "A signalling point."), "The origin of the message that met congestion."),
		protocolData: param(0x0210, "protocolData", protocolData(), "The user part's message and its label."),
	}

	localKey := param(0x020a, "localRkIdentifier", word, "Pairs a result with its key.")
	octet := codec.Number(codec.Unsigned(8), 1, codec.HighFirst)
	p.routingKey = param(0x0207, "routingKey", layout.Group("RoutingKey", "The traffic that an application server asks for (3.6.1).",
		localKey, p.routingContext.Optional(), p.trafficModeType.Optional(),
		param(0x020b, "destinationPointCode", maskedPointCode, "Where the traffic is bound."),
		p.networkAppearance.Optional(),
		param(0x020c, "serviceIndicators", codec.Sequence(octet), "The user parts.").Optional(),
		param(0x020e, "originatingPointCodeList", codec.Sequence(maskedPointCode), "Where the traffic comes from.").Optional(),
	), "The keys to register.")
	p.registrationResult = param(0x0208, "registrationResult", layout.Group("RegistrationResult", "The answer to one routing key (3.6.2).",
		localKey, param(0x0212, "registrationStatus", registrationStatus(), "The outcome."), p.routingContext,
	), "One result for each key.")
	p.deregistrationResult = param(0x0209, "deregistrationResult", layout.Group("DeregistrationResult", "The answer to one routing context (3.6.4).",
		p.routingContext, param(0x0213, "deregistrationStatus", deregistrationStatus(), "The outcome."),
	), "One result for each context.")
	return p
}

func protocolData() *codec.Format {
	return pack(
		codec.Uint("opc", 32, "Originating point code."),
		codec.Uint("dpc", 32, "Destination point code."),
		codec.Uint("si", 8, "Service indicator: 3 is SCCP, 5 is ISUP."),
		codec.Uint("ni", 8, "Network indicator.").Default(0),
		codec.Uint("mp", 8, "Message priority.").Default(0),
		codec.Uint("sls", 8, "Signalling link selection.").Default(0),
	).Then("ProtocolData", "An MTP3 user's message (3.3.1).",
		codec.Param{Name: "data", Format: codec.Octets(), Doc: "The user part's octets."})
}

func userCause() *codec.Format {
	cause := codec.Enumeration("UnavailabilityCause", "Why a user part is unavailable (3.4.5).", 16,
		codec.From(0, "unknown", "unequippedRemoteUser", "inaccessibleRemoteUser")...)
	return pack(
		codec.Typed("cause", 16, cause, "Why it is unavailable.").Default(0),
		codec.Uint("user", 16, "Its service indicator."),
	).Record("UserCause", "An unavailable user part (3.4.5).")
}

func trafficModeType() *codec.Format {
	// RFC 4666's Override is a keyword of the language.
	return coded("TrafficModeType", "How the ASPs of a server share traffic (3.7.1).",
		codec.From(1, "overrideMode", "loadshareMode", "broadcastMode"))
}

func errorCode() *codec.Format {
	return coded("ErrorCode", "The reason for an ERR (3.8.1).", codec.From(1,
		"invalidVersion", "", "unsupportedMessageClass", "unsupportedMessageType", "unsupportedTrafficModeType",
		"unexpectedMessage", "protocolError", "", "invalidStreamIdentifier", "", "", "",
		"refusedManagementBlocking", "aspIdentifierRequired", "invalidAspIdentifier", "",
		"invalidParameterValue", "parameterFieldError", "unexpectedParameter", "destinationStatusUnknown",
		"invalidNetworkAppearance", "missingParameter", "", "", "invalidRoutingContext", "noConfiguredAsForAsp"))
}

func status() *codec.Format {
	return coded("Status", "The status type, in the high 16 bits, and the status information (3.8.2).", append(
		codec.From(0x1_0002, "asInactive", "asActive", "asPending"),
		codec.From(0x2_0001, "insufficientAspResources", "alternateAspActive", "aspFailure")...))
}

func registrationStatus() *codec.Format {
	return coded("RegistrationStatus", "The outcome of a registration (3.6.2).", codec.From(0,
		"successfullyRegistered", "unknown", "invalidDpc", "invalidNetworkAppearance", "invalidRoutingKey",
		"permissionDenied", "cannotSupportUniqueRouting", "routingKeyNotProvisioned", "insufficientResources",
		"unsupportedRkParameterField", "unsupportedTrafficHandlingMode", "routingKeyChangeRefused",
		"routingKeyAlreadyRegistered"))
}

func deregistrationStatus() *codec.Format {
	return coded("DeregistrationStatus", "The outcome of a deregistration (3.6.4).", codec.From(0,
		"successfullyDeregistered", "unknown", "invalidRoutingContext", "permissionDenied", "notRegistered",
		"aspCurrentlyActive"))
}
