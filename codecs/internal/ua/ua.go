// Package ua holds the parameters that the user adaptation layers M3UA and SUA have in common.
package ua

import "tandem/codecs/codec"

// Common are the parameters of RFC 4666 3.2 and RFC 3868 3.9 that both layers code alike.
type Common struct {
	InfoString, RoutingContext, RoutingContexts, DiagnosticInformation, HeartbeatData,
	TrafficModeType, ErrorCode, Status, ASPIdentifier, AffectedPointCode, CorrelationID codec.Param
	// Word and MaskedPointCode are formats that each layer's own parameters also use.
	Word, MaskedPointCode *codec.Format
}

// Param returns a mandatory parameter.
func Param(tag int, name string, format *codec.Format, doc string) codec.Param {
	return codec.Param{Code: tag, Name: name, Format: format, Doc: doc}
}

// Coded is the format of a new enumeration of 32 bits.
func Coded(name, doc string, codes []codec.Code) *codec.Format {
	return codec.Number(codec.Enumeration(name, doc, 32, codes...), 4, codec.HighFirst)
}

// Pack lays out bit fields in network order.
func Pack(fields ...codec.BitField) *codec.Bits { return codec.Pack(codec.HighFirst, fields...) }

// NewCommon returns the parameters, with new types. A layer's own error codes follow the common ones.
func NewCommon(ownErrors ...string) Common {
	word, octets := codec.Number(codec.Unsigned(32), 4, codec.HighFirst), codec.Octets()
	masked := Pack(
		codec.Uint("mask", 8, "How many low bits of the point code are wildcards.").Default(0),
		codec.Uint("pc", 24, "The point code."),
	).Record("MaskedPointCode", "A point code, or a range of them.")
	// The RFCs' Override is a keyword of the language.
	mode := Coded("TrafficModeType", "How the ASPs of a server share traffic.",
		codec.From(1, "overrideMode", "loadshareMode", "broadcastMode"))
	errors := Coded("ErrorCode", "The reason for an ERR.", codec.From(1, append([]string{
		"invalidVersion", "", "unsupportedMessageClass", "unsupportedMessageType", "unsupportedTrafficModeType",
		"unexpectedMessage", "protocolError", "", "invalidStreamIdentifier", "", "", "",
		"refusedManagementBlocking", "aspIdentifierRequired", "invalidAspIdentifier", "",
		"invalidParameterValue", "parameterFieldError", "unexpectedParameter", "destinationStatusUnknown",
		"invalidNetworkAppearance", "missingParameter", "", "", "invalidRoutingContext", "noConfiguredAsForAsp",
	}, ownErrors...)...))
	status := Coded("Status", "The status type, in the high 16 bits, and the status information.", append(
		codec.From(0x1_0002, "asInactive", "asActive", "asPending"),
		codec.From(0x2_0001, "insufficientAspResources", "alternateAspActive", "aspFailure")...))
	return Common{
		Word:                  word,
		MaskedPointCode:       masked,
		InfoString:            Param(0x0004, "infoString", codec.Text(), "Text for people."),
		RoutingContext:        Param(0x0006, "routingContext", word, "The application server."),
		RoutingContexts:       Param(0x0006, "routingContext", codec.Sequence(word), "The application servers."),
		DiagnosticInformation: Param(0x0007, "diagnosticInformation", octets, "Usually the offending message."),
		HeartbeatData:         Param(0x0009, "heartbeatData", octets, "Octets that the peer echoes."),
		TrafficModeType:       Param(0x000b, "trafficModeType", mode, "How the ASPs share traffic."),
		ErrorCode:             Param(0x000c, "errorCode", errors, "What was wrong."),
		Status:                Param(0x000d, "status", status, "What has changed."),
		ASPIdentifier:         Param(0x0011, "aspIdentifier", word, "The ASP's own number."),
		AffectedPointCode:     Param(0x0012, "affectedPointCode", codec.Sequence(masked), "The destinations meant."),
		CorrelationID:         Param(0x0013, "correlationId", word, "Identifies the message within a broadcast."),
	}
}

// UserCause is the format that says which user part is unavailable, and why.
func UserCause(user codec.BitField) *codec.Format {
	cause := codec.Enumeration("UnavailabilityCause", "Why a user part is unavailable.", 16,
		codec.From(0, "unknown", "unequippedRemoteUser", "inaccessibleRemoteUser")...)
	return Pack(codec.Typed("cause", 16, cause, "Why it is unavailable.").Default(0), user).
		Record("UserCause", "An unavailable user part.")
}

// DeregistrationStatus is the format of the outcome of a deregistration.
func DeregistrationStatus() *codec.Format {
	return Coded("DeregistrationStatus", "The outcome of a deregistration.", codec.From(0,
		"successfullyDeregistered", "unknown", "invalidRoutingContext", "permissionDenied", "notRegistered",
		"aspCurrentlyActive"))
}
