// Package carrier has the codecs of the layers that are met in captures but are no modules of
// the language: MTP2, M2PA, M2UA and the DATA message of M3UA's drafts.
package carrier

import (
	"sync"

	"tandem/codecs/codec"
	"tandem/lang/types"
)

// Formats are the codecs of the package.
type Formats struct {
	M2UA, DraftM3UA *codec.Protocol
	// UserData and LinkStatus are the messages of M2PA (RFC 4165 2.3).
	UserData, LinkStatus *codec.Format
	// Basic and Extended are the signal units of Q.703 2.2 and of its annex A, without the check bits.
	Basic, Extended SignalUnits
}

// SignalUnits are the formats of MTP2 for one width of sequence numbers.
type SignalUnits struct {
	HeaderSize      int
	FISU, LSSU, MSU *codec.Format
}

// All returns the codecs, which are built when they are first asked for.
func All() *Formats { return all() }

var all = sync.OnceValue(func() *Formats {
	f := &Formats{M2UA: m2ua(), DraftM3UA: draftM3UA()}
	f.UserData, f.LinkStatus = m2pa()
	f.Basic = signalUnits(3, codec.Pack(codec.LowFirst,
		codec.Uint("bsn", 7, ""), codec.Uint("bib", 1, ""), codec.Uint("fsn", 7, ""), codec.Uint("fib", 1, ""),
		codec.Uint("li", 6, ""), codec.Spare("priority", 2)))
	f.Extended = signalUnits(6, codec.Pack(codec.LowFirst,
		codec.Uint("bsn", 12, ""), codec.Spare("bsnSpare", 3), codec.Uint("bib", 1, ""),
		codec.Uint("fsn", 12, ""), codec.Spare("fsnSpare", 3), codec.Uint("fib", 1, ""),
		codec.Uint("li", 9, ""), codec.Spare("liSpare", 7)))
	return f
})

func rest(name string) codec.Part {
	return codec.Rest(codec.OptionalField(name, types.Basic(types.Octetstring), ""), codec.Octets())
}

func signalUnits(size int, header *codec.Bits) SignalUnits {
	status := codec.Enumeration("LinkStatus", "", 3, codec.From(0, "SIO", "SIN", "SIE", "SIOS", "SIPO", "SIB")...)
	return SignalUnits{
		HeaderSize: size,
		FISU:       codec.Compose("FISU", "Fill-in signal unit.", header.Part(), rest("trailer")),
		LSSU: codec.Compose("LSSU", "Link status signal unit.", header.Part(),
			codec.Pack(codec.LowFirst, codec.Typed("status", 3, status, ""), codec.Spare("statusSpare", 5)).Part(), rest("trailer")),
		MSU: codec.Compose("MSU", "Message signal unit.", header.Part(), rest("data")),
	}
}

func m2pa() (userData, linkStatus *codec.Format) {
	message := func(name string, code uint64, body ...codec.Part) *codec.Format {
		return codec.Compose(name, "", append([]codec.Part{
			codec.Pack(codec.HighFirst, codec.Constant("version", 8, 1, ""), codec.Spare("spare", 8),
				codec.Constant("messageClass", 8, 11, ""), codec.Constant("messageType", 8, code, ""),
				codec.Uint("messageLength", 32, "")).Part(),
			codec.Pack(codec.HighFirst, codec.Spare("bsnSpare", 8), codec.Uint("bsn", 24, ""),
				codec.Spare("fsnSpare", 8), codec.Uint("fsn", 24, "")).Part(),
		}, body...)...)
	}
	state := codec.Enumeration("LinkState", "", 32, codec.From(1, "alignment", "provingNormal", "provingEmergency",
		"ready", "processorOutage", "processorRecovered", "busy", "busyEnded", "outOfService")...)
	priority := codec.Pack(codec.HighFirst, codec.Uint("priority", 2, ""), codec.Spare("prioritySpare", 6))
	return message("USER_DATA", 1, priority.IfRoom(), rest("data")),
		message("LINK_STATUS", 2, codec.Pack(codec.HighFirst, codec.Typed("state", 32, state, "")).Part(), rest("filler"))
}
