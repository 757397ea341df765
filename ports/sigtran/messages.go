package sigtran

import (
	"slices"

	"tandem/codecs/codec"
	"tandem/codecs/m3ua"
	"tandem/codecs/mtp3"
	"tandem/lang/types"
	"tandem/lang/value"
)

type fields map[string]value.Value

// message returns a message, or another record of the M3UA module, with the other fields omitted.
func message(name string, given fields) value.Value {
	t := m3ua.Protocol().Type(name)
	m := codec.Blank(t)
	for field, v := range given {
		m.Elems()[t.FieldIndex(field)] = v
	}
	return m
}

func encode(m value.Value) ([]byte, error) { return m3ua.Protocol().Encode(m) }

func echo(m value.Value, names ...string) fields {
	echoed := fields{}
	for _, name := range names {
		echoed[name] = m.Field(name)
	}
	return echoed
}

func named(enumeration, name string) value.Value {
	t := m3ua.Protocol().Type(enumeration)
	return value.Enum(t, t.ItemNamed(name).Number)
}

func number[N uint8 | uint32](n N) value.Value { return value.Int(int64(n)) }

func optional(n *uint32) value.Value {
	if n == nil {
		return value.Omit
	}
	return number(*n)
}

func listOf(n *uint32) value.Value {
	if n == nil {
		return value.Omit
	}
	return value.List(codec.ListOf(types.Basic(types.Integer)), []value.Value{number(*n)})
}

func aspUp(c Config) value.Value {
	return message("ASPUP", fields{"aspIdentifier": optional(c.ASPIdentifier)})
}

func aspActive(c Config) value.Value {
	given := fields{"routingContext": listOf(c.RoutingContext)}
	if c.TrafficMode != nil {
		given["trafficModeType"] = value.Enum(m3ua.Protocol().Type("TrafficModeType"), int64(*c.TrafficMode))
	}
	return message("ASPAC", given)
}

func audit(l *link) value.Value {
	destination := message("MaskedPointCode", fields{"mask": value.Int(0), "pc": number(l.config.User.Label.DPC)})
	return message("DAUD", fields{
		"networkAppearance": optional(l.config.NetworkAppearance),
		"routingContext":    listOf(l.context),
		"affectedPointCode": value.List(codec.ListOf(destination.Type()), []value.Value{destination}),
	})
}

// affects reports whether a network management message is about the point code.
func affects(m value.Value, pc uint32) bool {
	return slices.ContainsFunc(m.Field("affectedPointCode").Elems(), func(affected value.Value) bool {
		mask := affected.Field("mask").Int()
		return affected.Field("pc").Int()>>mask == int64(pc)>>mask
	})
}

func data(t mtp3.Transfer, context, network *uint32) value.Value {
	return message("DATA", fields{
		"networkAppearance": optional(network),
		"routingContext":    optional(context),
		"protocolData": message("ProtocolData", fields{
			"opc": number(t.OPC), "dpc": number(t.DPC), "si": number(t.SI), "ni": number(t.NI),
			"mp": number(t.Priority), "sls": number(t.SLS), "data": value.Octets(t.Data),
		}),
	})
}

func transferOf(data value.Value) mtp3.Transfer {
	p := data.Field("protocolData")
	word := func(name string) uint32 { return uint32(p.Field(name).Int()) }
	return mtp3.Transfer{
		Label: mtp3.Label{OPC: word("opc"), DPC: word("dpc"), SLS: uint8(word("sls")), NI: uint8(word("ni"))},
		SI:    uint8(word("si")), Priority: uint8(word("mp")), Data: []byte(p.Field("data").Str()),
	}
}
