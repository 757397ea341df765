package sigtran

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"tandem/codecs/codec"
	"tandem/codecs/m3ua"
	"tandem/codecs/mtp3"
	"tandem/lang/value"
)

// receive acts on one message from the peer.
func (a *association) receive(octets []byte) {
	m := m3ua.Protocol().Decode(octets)
	switch name := m.Type().Name; name {
	case "DATA":
		a.receiveData(m)
	case "Malformed":
		a.receiveMalformed(m, octets)
	case "ERR":
		a.receiveError(m.Field("errorCode").String())
	case "BEAT":
		a.send(message("BEAT_ACK", fields{"heartbeatData": m.Field("heartbeatData")}))
	case "BEAT_ACK":
		a.answerBeat(m.Field("heartbeatData").Str())
	case "NTFY":
		if m.Field("status").String() == "alternateAspActive" {
			a.fallBack(errors.New("the peer has given the traffic to another ASP"))
		}
	case "DUNA", "DAVA", "DRST", "DUPU":
		a.receiveAvailability(m)
	case "DAUD":
		a.send(message("DAVA", echo(m, "networkAppearance", "routingContext", "affectedPointCode")))
	case "SCON":
	case "ASPUP_ACK", "ASPAC_ACK", "ASPDN_ACK", "ASPIA_ACK":
		a.receiveAcknowledgement(name)
	case "ASPUP", "ASPAC", "ASPDN", "ASPIA":
		a.receiveRequest(m)
	default:
		a.refuse(name, "unsupportedMessageClass")
	}
}

func (a *association) refuse(what, code string) {
	for _, l := range a.links {
		l.remark(fmt.Sprintf("answered %s with ERR %s", what, code))
	}
	a.send(message("ERR", fields{"errorCode": named("ErrorCode", code)}))
}

func (a *association) receiveData(m value.Value) {
	links := slices.DeleteFunc(a.users(), func(l *link) bool { return !l.active && !a.initiates })
	if len(links) == 0 {
		a.refuse("DATA", "unexpectedMessage")
		return
	}
	transfer, context := transferOf(m), m.Field("routingContext")
	i := slices.IndexFunc(links, func(l *link) bool {
		if context.IsPresent() {
			return l.serves(context)
		}
		return l.config.User.Label.OPC == transfer.DPC
	})
	l := links[max(i, 0)]
	if i < 0 && context.IsPresent() {
		reason := fmt.Sprintf("M3UA: the routing context is %s, not %d", context, *l.config.RoutingContext)
		l.gate.Deliver(l.config.User.Malformed(transfer.Value(), transfer.Data, 0, reason))
		return
	}
	l.gate.Deliver(l.config.User.Unpack(transfer))
}

// serves reports whether a routing context may be the link's.
func (l *link) serves(context value.Value) bool {
	return l.config.RoutingContext == nil || int64(*l.config.RoutingContext) == context.Int()
}

func (a *association) receiveMalformed(m value.Value, octets []byte) {
	offset, reason := m.Field("offset").Int(), "M3UA: "+m.Field("reason").Text()
	for _, l := range a.users() {
		l.gate.Deliver(l.config.User.Malformed(codec.Blank(mtp3.LabelType()), bytes.Clone(octets), offset, reason))
	}
	// An ERR has class and type 0, and is never answered with another.
	if len(octets) >= 4 && octets[2] == 0 && octets[3] == 0 {
		a.receiveError("that does not decode")
		return
	}
	code, inHeader := map[int64]string{0: "invalidVersion", 2: "unsupportedMessageClass", 3: "unsupportedMessageType"}[offset]
	if !inHeader {
		code = "protocolError"
	}
	a.refuse(fmt.Sprintf("a bad message (%s)", reason), code)
}

func (a *association) receiveError(code string) {
	if a.beating && a.beatAnswered < a.beatSent && code == "unsupportedMessageType" {
		// A peer that refuses BEAT has made the round trip all the same.
		a.answerBeat("")
		return
	}
	cause := errors.New("the peer sent ERR " + code)
	if a.pending.IsBound() {
		cause = fmt.Errorf("the peer answered %s with ERR %s", a.pending.Type().Name, code)
	}
	if a.initiates {
		a.end(cause)
	}
	for _, l := range a.users() {
		l.lose(cause)
	}
}

// receiveAvailability heeds what concerns a link's own destination: behind a gateway that cannot reach it, any IUT is silent.
func (a *association) receiveAvailability(m value.Value) {
	for _, l := range a.users() {
		user := l.config.User
		if l.config.FarEnd || !affects(m, user.Label.DPC) {
			continue
		}
		switch m.Type().Name {
		case "DUNA":
			l.unreachable = fmt.Errorf("the peer sent DUNA: it cannot reach point code %d", user.Label.DPC)
			l.lose(l.unreachable)
		case "DUPU":
			if m.Field("userCause").Field("user").Int() == int64(user.SI) {
				l.lose(fmt.Errorf("the peer sent DUPU: %s is unavailable at point code %d", user.Protocol.Module().Name, user.Label.DPC))
			}
		default:
			l.unreachable = nil
		}
	}
}

func (a *association) receiveAcknowledgement(name string) {
	l := a.links[0]
	switch {
	case name == "ASPUP_ACK" && a.isPending("ASPUP"):
		a.request(aspActive(l.config))
	case name == "ASPAC_ACK" && a.isPending("ASPAC"):
		a.settleRequest()
		l.becomeActive()
	case name == "ASPAC_ACK", name == "ASPUP_ACK" && a.pending.IsBound():
		// The answer to a request that was sent twice.
	default:
		a.fallBack(fmt.Errorf("the peer took the ASP out of service with an unasked %s", name))
	}
}

func (a *association) receiveRequest(m value.Value) {
	name := m.Type().Name
	switch {
	case a.links[0].config.Role == ASP, !a.peerUp && (name == "ASPAC" || name == "ASPIA"):
		a.refuse(name, "unexpectedMessage")
	case name == "ASPDN":
		a.send(message("ASPDN_ACK", nil))
		a.fallBack(errors.New("the peer sent ASPDN"))
	case name == "ASPUP":
		a.send(message("ASPUP_ACK", nil))
		if a.peerUp && slices.ContainsFunc(a.users(), func(l *link) bool { return l.active }) {
			a.refuse(name, "unexpectedMessage")
			a.fallBack(errors.New("the peer sent ASPUP while it was active"))
		}
		a.peerUp = true
		a.notify("asInactive", a.links)
	default:
		a.receiveTrafficRequest(m)
	}
}

// receiveTrafficRequest answers ASPAC or ASPIA.
func (a *association) receiveTrafficRequest(m value.Value) {
	name, mode := m.Type().Name, m.Field("trafficModeType")
	links, contexts := a.addressed(m.Field("routingContext"))
	otherMode := func(l *link) bool {
		return mode.IsPresent() && l.config.TrafficMode != nil && int64(*l.config.TrafficMode) != mode.Int()
	}
	switch {
	case len(links) == 0:
		a.links[0].remark(fmt.Sprintf("refused the routing context %s", m.Field("routingContext")))
		a.send(message("ERR", fields{"errorCode": named("ErrorCode", "invalidRoutingContext"), "routingContext": m.Field("routingContext")}))
	case slices.ContainsFunc(links, otherMode):
		a.refuse(name, "unsupportedTrafficModeType")
	case name == "ASPIA":
		a.send(message("ASPIA_ACK", echo(m, "routingContext")))
		for _, l := range links {
			if cause := errors.New("the peer sent ASPIA"); a.initiates {
				a.end(cause)
			} else if l.association == a {
				l.deactivate(cause)
			}
		}
	default:
		// An IPSP that has its own ASPAC to be acknowledged becomes active by that.
		for i, l := range links {
			if !a.initiates {
				l.use(a)
				l.context = contexts[i]
				l.becomeActive()
			}
		}
		a.send(message("ASPAC_ACK", echo(m, "trafficModeType", "routingContext")))
		a.notify("asActive", links)
	}
}

// addressed returns the links that a list of routing contexts stands for, and the context of each.
// No list stands for all; one with a context that no link serves stands for none.
func (a *association) addressed(list value.Value) (links []*link, contexts []*uint32) {
	if !list.IsPresent() {
		for _, l := range a.links {
			links, contexts = append(links, l), append(contexts, l.config.RoutingContext)
		}
		return links, contexts
	}
	for _, context := range list.Elems() {
		i := slices.IndexFunc(a.links, func(l *link) bool { return l.serves(context) })
		if i < 0 {
			return nil, nil
		}
		if !slices.Contains(links, a.links[i]) {
			links, contexts = append(links, a.links[i]), append(contexts, new(uint32(context.Int())))
		}
	}
	return links, contexts
}

// notify tells the peer the state of its application servers. It names one only if it is sure which.
func (a *association) notify(status string, links []*link) {
	parameters := fields{"status": named("Status", status)}
	if len(links) == 1 {
		parameters["routingContext"] = listOf(links[0].config.RoutingContext)
	}
	a.send(message("NTFY", parameters))
}
