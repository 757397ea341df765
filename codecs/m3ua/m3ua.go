// Package m3ua is the codec of the MTP3 user adaptation layer (RFC 4666).
package m3ua

import (
	"sync"

	"tandem/codecs/codec"
)

// PayloadProtocol is M3UA's SCTP payload protocol identifier.
const PayloadProtocol = 3

// MaxMessageSize is the longest message that Split accepts.
const MaxMessageSize = codec.MaxTLVSize

// Protocol returns the codec of the built-in module M3UA.
func Protocol() *codec.Protocol { return protocol() }

// Split is a bufio.SplitFunc that cuts a TCP stream into messages. An error means that the framing is lost.
func Split(data []byte, atEOF bool) (advance int, message []byte, err error) {
	return codec.SplitTLV(data, atEOF)
}

// The message classes.
const (
	mgmt     = 0
	transfer = 1
	ssnm     = 2
	aspsm    = 3
	asptm    = 4
	rkm      = 9
)

var protocol = sync.OnceValue(build)

func build() *codec.Protocol {
	l := codec.NewTLV()
	p := newParameters(l)
	info, contexts, network := p.InfoString.Optional(), p.RoutingContexts.Optional(), p.networkAppearance.Optional()
	asp, mode, affected := p.ASPIdentifier.Optional(), p.TrafficModeType.Optional(), p.AffectedPointCode

	l.Message(mgmt, 0, "ERR", "Error (3.8.1).", p.ErrorCode, contexts, affected.Optional(), network, p.DiagnosticInformation.Optional())
	l.Message(mgmt, 1, "NTFY", "Notify (3.8.2).", p.Status, asp, contexts, info)

	l.Message(transfer, 1, "DATA", "Payload data (3.3.1).", network, p.RoutingContext.Optional(), p.protocolData, p.CorrelationID.Optional())

	l.Message(ssnm, 1, "DUNA", "Destination unavailable (3.4.1).", network, contexts, affected, info)
	l.Message(ssnm, 2, "DAVA", "Destination available (3.4.2).", network, contexts, affected, info)
	l.Message(ssnm, 3, "DAUD", "Destination state audit (3.4.3).", network, contexts, affected, info)
	l.Message(ssnm, 4, "SCON", "Signalling congestion (3.4.4).", network, contexts, affected,
		p.concernedDestination.Optional(), p.congestionIndications.Optional(), info)
	l.Message(ssnm, 5, "DUPU", "Destination user part unavailable (3.4.5).", network, contexts, affected, p.userCause, info)
	l.Message(ssnm, 6, "DRST", "Destination restricted (3.4.6).", network, contexts, affected, info)

	l.Message(aspsm, 1, "ASPUP", "ASP up (3.5.1).", asp, info)
	l.Message(aspsm, 2, "ASPDN", "ASP down (3.5.3).", info)
	l.Message(aspsm, 3, "BEAT", "Heartbeat (3.5.5).", p.HeartbeatData.Optional())
	l.Message(aspsm, 4, "ASPUP_ACK", "ASP up acknowledgement (3.5.2).", asp, info)
	l.Message(aspsm, 5, "ASPDN_ACK", "ASP down acknowledgement (3.5.4).", info)
	l.Message(aspsm, 6, "BEAT_ACK", "Heartbeat acknowledgement (3.5.6).", p.HeartbeatData.Optional())

	l.Message(asptm, 1, "ASPAC", "ASP active (3.7.1).", mode, contexts, info)
	l.Message(asptm, 2, "ASPIA", "ASP inactive (3.7.3).", contexts, info)
	l.Message(asptm, 3, "ASPAC_ACK", "ASP active acknowledgement (3.7.2).", mode, contexts, info)
	l.Message(asptm, 4, "ASPIA_ACK", "ASP inactive acknowledgement (3.7.4).", contexts, info)

	l.Message(rkm, 1, "REG_REQ", "Registration request (3.6.1).", p.routingKey.Repeated("routingKeys"))
	l.Message(rkm, 2, "REG_RSP", "Registration response (3.6.2).", p.registrationResult.Repeated("results"))
	l.Message(rkm, 3, "DEREG_REQ", "Deregistration request (3.6.3).", p.RoutingContexts)
	l.Message(rkm, 4, "DEREG_RSP", "Deregistration response (3.6.4).", p.deregistrationResult.Repeated("results"))

	return l.Protocol("M3UA", "The MTP3 user adaptation layer (RFC 4666).")
}
