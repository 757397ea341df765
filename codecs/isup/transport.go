package isup

import (
	"fmt"

	"tandem/codecs/codec"
	"tandem/lang/types"
	"tandem/lang/value"
)

// The contexts that were defined together with the address fields. Those before them have none,
// and a spare one may be meant either way, so its information is left whole.
const firstAddressed, lastAddressed = 4, 6

func applicationTransport() codec.Param {
	context := coded("context", 7, "ApplicationContext", "The application that the information is for.", "uceh pss1 - charging gat bat euceh")
	return composed(0x78, "applicationTransport", "Information of an application, or one segment of it (3.82).",
		pack(context.Default(1)).ExtendedBy(pack(
			codec.Uint("contextLowBits", 7, "The rest of a context of 14 bits."), last("contextExtension"))),
		pack(codec.Flag("releaseCall", "Release the call if the information cannot be handled."),
			codec.Flag("sendNotification", "Send a notification if it cannot be handled."), spare(5), last("extensionBit")).Part(),
		pack(count("segmentsToFollow", 6, "How many segments follow this one, 0 to 9."),
			codec.Flag("newSequence", "This is the first segment.").Default(1)).
			ExtendedBy(pack(codec.Uint("localReference", 7, "The same in all segments of a sequence."), last("referenceExtension"))),
		addresses(),
		remainingOctets("information", "The encapsulated application information."),
	).Repeated("applicationTransport")
}

// addresses are the originating and the destination address, each after its length.
func addresses() codec.Part {
	octets := types.Basic(types.Octetstring)
	return codec.Part{
		Fields: []*types.Field{
			codec.OptionalField("originatingAddress", octets, "The sender's address, in the contexts gat, bat and euceh."),
			codec.OptionalField("destinationAddress", octets, "The receiver's address, in the same contexts."),
		},
		Append: func(out []byte, record []value.Value, first int) ([]byte, error) {
			if !record[first].IsPresent() && !record[first+1].IsPresent() {
				return out, nil
			}
			for _, address := range record[first : first+2] {
				data := address.Str()
				if len(data) > 0xff {
					return nil, fmt.Errorf("an address has %d octets, more than 255", len(data))
				}
				out = append(append(out, byte(len(data))), data...)
			}
			return out, nil
		},
		Parse: func(s string, record []value.Value, first int) (int, error) {
			context, long := record[0].Int(), record[1].IsPresent()
			if context < firstAddressed || context > lastAddressed || long || s == "" {
				return 0, nil
			}
			second := 1 + int(s[0])
			if second >= len(s) || second+1+int(s[second]) > len(s) {
				return 0, nil // the 1999 edition has gat without addresses
			}
			end := second + 1 + int(s[second])
			record[first], record[first+1] = value.Str(value.KindOctets, s[1:second]), value.Str(value.KindOctets, s[second+1:end])
			return end, nil
		},
	}
}
