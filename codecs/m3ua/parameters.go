package m3ua

import (
	"tandem/codecs/codec"
	"tandem/codecs/internal/ua"
)

// parameters are those of RFC 4666 3.2.
type parameters struct {
	ua.Common
	networkAppearance, userCause, congestionIndications, concernedDestination, protocolData,
	routingKey, registrationResult, deregistrationResult codec.Param
}

func newParameters(layout *codec.TLV) *parameters {
	common := ua.NewCommon()
	word, maskedPointCode := common.Word, common.MaskedPointCode
	p := &parameters{
		Common:            common,
		networkAppearance: ua.Param(0x0200, "networkAppearance", word, "The SS7 network."),
		userCause:         ua.Param(0x0204, "userCause", ua.UserCause(codec.Uint("user", 16, "Its service indicator.")), "Which user part is unavailable, and why."),
		congestionIndications: ua.Param(0x0205, "congestionIndications", ua.Pack(
			codec.Spare("reserved", 24),
			codec.Uint("level", 8, "0 for none or undefined, else 1 to 3."),
		).Record("CongestionIndications", "A congestion level."), "How congested the destinations are."),
		concernedDestination: ua.Param(0x0206, "concernedDestination", ua.Pack(
			codec.Spare("reserved", 8),
			codec.Uint("pc", 24, "The point code."),
		).Record("ConcernedDestination", "A signalling point."), "The origin of the message that met congestion."),
		protocolData: ua.Param(0x0210, "protocolData", protocolData(), "The user part's message and its label."),
	}

	localKey := ua.Param(0x020a, "localRkIdentifier", word, "Pairs a result with its key.")
	octet := codec.Number(codec.Unsigned(8), 1, codec.HighFirst)
	p.routingKey = ua.Param(0x0207, "routingKey", layout.Group("RoutingKey", "The traffic that an application server asks for (3.6.1).",
		localKey, p.RoutingContext.Optional(), p.TrafficModeType.Optional(),
		ua.Param(0x020b, "destinationPointCode", maskedPointCode, "Where the traffic is bound."),
		p.networkAppearance.Optional(),
		ua.Param(0x020c, "serviceIndicators", codec.Sequence(octet), "The user parts.").Optional(),
		ua.Param(0x020e, "originatingPointCodeList", codec.Sequence(maskedPointCode), "Where the traffic comes from.").Optional(),
	), "The keys to register.")
	p.registrationResult = ua.Param(0x0208, "registrationResult", layout.Group("RegistrationResult", "The answer to one routing key (3.6.2).",
		localKey, ua.Param(0x0212, "registrationStatus", registrationStatus(), "The outcome."), p.RoutingContext,
	), "One result for each key.")
	p.deregistrationResult = ua.Param(0x0209, "deregistrationResult", layout.Group("DeregistrationResult", "The answer to one routing context (3.6.4).",
		p.RoutingContext, ua.Param(0x0213, "deregistrationStatus", ua.DeregistrationStatus(), "The outcome."),
	), "One result for each context.")
	return p
}

func protocolData() *codec.Format {
	return ua.Pack(
		codec.Uint("opc", 32, "Originating point code."),
		codec.Uint("dpc", 32, "Destination point code."),
		codec.Uint("si", 8, "Service indicator: 3 is SCCP, 5 is ISUP."),
		codec.Uint("ni", 8, "Network indicator.").Default(0),
		codec.Uint("mp", 8, "Message priority.").Default(0),
		codec.Uint("sls", 8, "Signalling link selection.").Default(0),
	).Then("ProtocolData", "An MTP3 user's message (3.3.1).",
		codec.Param{Name: "data", Format: codec.Octets(), Doc: "The user part's octets."})
}

func registrationStatus() *codec.Format {
	return ua.Coded("RegistrationStatus", "The outcome of a registration (3.6.2).", codec.From(0,
		"successfullyRegistered", "unknown", "invalidDpc", "invalidNetworkAppearance", "invalidRoutingKey",
		"permissionDenied", "cannotSupportUniqueRouting", "routingKeyNotProvisioned", "insufficientResources",
		"unsupportedRkParameterField", "unsupportedTrafficHandlingMode", "routingKeyChangeRefused",
		"routingKeyAlreadyRegistered"))
}
