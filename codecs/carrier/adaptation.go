package carrier

import "tandem/codecs/codec"

func optional(tag int, name string, format *codec.Format) codec.Param {
	return codec.Param{Code: tag, Name: name, Format: format}.Optional()
}

func word() *codec.Format { return codec.Number(codec.Unsigned(32), 4, codec.HighFirst) }

// m2ua follows RFC 3331 3.1.4. It is lenient, since it is only read: a parameter that is not named here goes to extra.
func m2ua() *codec.Protocol {
	params := []codec.Param{
		optional(0x0001, "interfaceIdentifier", codec.Sequence(word())),
		optional(0x0003, "interfaceName", codec.Octets()),
		optional(0x0300, "protocolData", codec.Octets()),
		optional(0x0301, "ttcProtocolData", codec.Octets()),
		optional(0x0013, "correlationId", word()),
	}
	l := codec.NewTLV()
	for _, class := range []struct {
		number, first byte
		names         []string
	}{
		{0, 0, []string{"ERR", "NTFY"}},
		{3, 1, []string{"ASPUP", "ASPDN", "BEAT", "ASPUP_ACK", "ASPDN_ACK", "BEAT_ACK"}},
		{4, 1, []string{"ASPAC", "ASPIA", "ASPAC_ACK", "ASPIA_ACK"}},
		{6, 1, []string{"DATA", "ESTABLISH_REQ", "ESTABLISH_CONF", "RELEASE_REQ", "RELEASE_CONF", "RELEASE_IND",
			"STATE_REQ", "STATE_CONF", "STATE_IND", "RETRIEVAL_REQ", "RETRIEVAL_CONF", "RETRIEVAL_IND",
			"RETRIEVAL_COMPLETE_IND", "CONGESTION_IND", "DATA_ACK"}},
		{10, 1, []string{"REG_REQ", "REG_RSP", "DEREG_REQ", "DEREG_RSP"}},
	} {
		for i, name := range class.names {
			l.Message(class.number, class.first+byte(i), name, "", params...)
		}
	}
	return l.Protocol("M2UA", "The MTP2 user adaptation layer (RFC 3331).")
}

// draftM3UA is the DATA of drafts 6 and 7, which holds a whole MTP3 message; form 2 has an octet before it.
func draftM3UA() *codec.Protocol {
	l := codec.NewTLV()
	l.Message(1, 1, "DATA", "",
		optional(0x01, "networkAppearance", word()),
		optional(0x02, "protocolData1", codec.Octets()),
		optional(0x03, "protocolData2", codec.Octets()),
		optional(0x81, "draft7ProtocolData1", codec.Octets()),
		optional(0x82, "draft7ProtocolData2", codec.Octets()))
	return l.Protocol("DraftM3UA", "M3UA before RFC 3332.")
}
