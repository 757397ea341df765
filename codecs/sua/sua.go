// Package sua is the codec of the SCCP user adaptation layer (RFC 3868).
package sua

import (
	"sync"

	"tandem/codecs/codec"
)

// PayloadProtocol is SUA's SCTP payload protocol identifier.
const PayloadProtocol = 4

// Protocol returns the codec of the built-in module SUA.
func Protocol() *codec.Protocol { return protocol() }

// The message classes.
const (
	mgmt               = 0
	snm                = 2
	aspsm              = 3
	asptm              = 4
	connectionless     = 7
	connectionOriented = 8
	rkm                = 9
)

var protocol = sync.OnceValue(build)

func build() *codec.Protocol {
	l := codec.NewTLV()
	p := newParameters(l)
	declareManagement(l, p)
	declareTraffic(l, p)
	return l.Protocol("SUA", "The SCCP user adaptation layer (RFC 3868).")
}

func declareManagement(l *codec.TLV, p *parameters) {
	info, contexts, mode := p.InfoString.Optional(), p.RoutingContexts.Optional(), p.TrafficModeType.Optional()
	affected, ssn, smi := p.AffectedPointCode, p.ssn.Optional(), p.smi.Optional()

	l.Message(mgmt, 0, "ERR", "Error (3.7.1).", p.ErrorCode, contexts, affected.Optional(), ssn,
		p.networkAppearance.Optional(), p.DiagnosticInformation.Optional())
	l.Message(mgmt, 1, "NTFY", "Notify (3.7.2).", p.Status, p.ASPIdentifier.Optional(), contexts, info)

	l.Message(snm, 1, "DUNA", "Destination unavailable (3.4.1).", contexts, affected, ssn, smi, info)
	l.Message(snm, 2, "DAVA", "Destination available (3.4.2).", contexts, affected, ssn, smi, info)
	l.Message(snm, 3, "DAUD", "Destination state audit (3.4.3).", contexts, affected, ssn, p.userCause.Optional(), info)
	l.Message(snm, 4, "SCON", "Signalling congestion (3.4.4).", contexts, affected, ssn, p.congestionLevel, smi, info)
	l.Message(snm, 5, "DUPU", "Destination user part unavailable (3.4.5).", contexts, affected, p.userCause, info)
	l.Message(snm, 6, "DRST", "Destination restricted (3.4.6).", contexts, affected, ssn, smi, info)

	l.Message(aspsm, 1, "ASPUP", "ASP up (3.5.1).", p.ASPIdentifier.Optional(), info)
	l.Message(aspsm, 2, "ASPDN", "ASP down (3.5.3).", info)
	l.Message(aspsm, 3, "BEAT", "Heartbeat (3.5.5).", p.HeartbeatData.Optional())
	l.Message(aspsm, 4, "ASPUP_ACK", "ASP up acknowledgement (3.5.2).", info)
	l.Message(aspsm, 5, "ASPDN_ACK", "ASP down acknowledgement (3.5.4).", info)
	l.Message(aspsm, 6, "BEAT_ACK", "Heartbeat acknowledgement (3.5.6).", p.HeartbeatData.Optional())

	l.Message(asptm, 1, "ASPAC", "ASP active (3.6.1).", mode, contexts, p.tidLabel.Optional(), p.drnLabel.Optional(), info)
	l.Message(asptm, 2, "ASPIA", "ASP inactive (3.6.3).", contexts, info)
	// 3.6.2 calls the routing context mandatory, but 4.3.4.3 lets an ASPAC that has none be acknowledged without one.
	l.Message(asptm, 3, "ASPAC_ACK", "ASP active acknowledgement (3.6.2).", mode, contexts, info)
	l.Message(asptm, 4, "ASPIA_ACK", "ASP inactive acknowledgement (3.6.4).", contexts, info)

	l.Message(rkm, 1, "REG_REQ", "Registration request (3.8.1).", p.routingKey.Repeated("routingKeys"), p.aspCapabilities.Optional())
	l.Message(rkm, 2, "REG_RSP", "Registration response (3.8.2).", p.registrationResult.Repeated("results"))
	l.Message(rkm, 3, "DEREG_REQ", "Deregistration request (3.8.3).", p.RoutingContexts)
	l.Message(rkm, 4, "DEREG_RSP", "Deregistration response (3.8.4).", p.deregistrationResult.Repeated("results"))
}

// declareTraffic makes a parameter optional where only protocol class 3 has a use for it.
func declareTraffic(l *codec.TLV, p *parameters) {
	context, source, destination := p.RoutingContext, p.sourceAddress, p.destinationAddress
	hops, importance, priority := p.hopCounter.Optional(), p.importance.Optional(), p.messagePriority.Optional()
	correlation, segmentation, data := p.CorrelationID.Optional(), p.segmentation.Optional(), p.data.Optional()
	drn, srn, sequence, credit := p.destinationReference, p.sourceReference, p.sequenceNumber.Optional(), p.credit.Optional()

	l.Message(connectionless, 1, "CLDT", "Connectionless data transfer (3.2.1).", context, p.unitdataClass, source, destination,
		p.sequenceControl, hops, importance, priority, correlation, segmentation, p.data)
	l.Message(connectionless, 2, "CLDR", "Connectionless data response (3.2.2).", context, p.returnCause, source, destination,
		hops, importance, priority, correlation, segmentation, data)

	l.Message(connectionOriented, 1, "CORE", "Connection request (3.3.3).", context, p.connectionClass, srn, destination,
		p.sequenceControl, sequence, source.Optional(), hops, importance, priority, credit, data)
	l.Message(connectionOriented, 2, "COAK", "Connection acknowledge (3.3.4).", context, p.connectionClass, drn, srn,
		p.sequenceControl, credit, source.Optional(), importance, priority, destination.Optional(), data)
	l.Message(connectionOriented, 3, "COREF", "Connection refused (3.3.5).", context, drn, p.refusalCause,
		source.Optional(), destination.Optional(), importance, data)
	l.Message(connectionOriented, 4, "RELRE", "Release request (3.3.6).", context, drn, srn, p.releaseCause, importance, data)
	l.Message(connectionOriented, 5, "RELCO", "Release complete (3.3.7).", context, drn, srn, importance)
	l.Message(connectionOriented, 6, "RESCO", "Reset confirm (3.3.9).", context, drn, srn)
	l.Message(connectionOriented, 7, "RESRE", "Reset request (3.3.8).", context, drn, srn, p.resetCause)
	l.Message(connectionOriented, 8, "CODT", "Data transfer; expedited if it has no sequence number (3.3.1).",
		context, sequence, drn, priority, correlation, p.data)
	l.Message(connectionOriented, 9, "CODA", "Data acknowledge; of expedited data if it has no sequence number (3.3.2).",
		context, drn, p.receiveSequenceNumber.Optional(), credit)
	l.Message(connectionOriented, 10, "COERR", "Connection-oriented error (3.3.10).", context, drn, p.errorCause)
	l.Message(connectionOriented, 11, "COIT", "Inactivity test (3.3.11).", context, p.connectionClass, srn, drn, sequence, credit)
}
