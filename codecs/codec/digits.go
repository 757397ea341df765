package codec

import "tandem/lang/value"

// AppendDigits packs a hexstring two digits to an octet, the first in the low half.
// The filler completes an odd number of digits.
func AppendDigits(out []byte, digits value.Value, filler byte) []byte {
	s := digits.Str()
	for ; len(s) >= 2; s = s[2:] {
		out = append(out, s[0]|s[1]<<4)
	}
	if s != "" {
		out = append(out, s[0]|filler<<4)
	}
	return out
}

// ParseDigits unpacks what AppendDigits wrote. The filler is omitted if it is zero or absent.
func ParseDigits(s string, odd bool) (digits, filler value.Value, err error) {
	unpacked := make([]byte, 2*len(s))
	for i := range len(s) {
		unpacked[2*i], unpacked[2*i+1] = s[i]&15, s[i]>>4
	}
	filler = value.Omit
	if odd {
		if s == "" {
			return digits, filler, Errorf(0, "an odd number of digits is announced, but there are none")
		}
		last := len(unpacked) - 1
		if unpacked[last] != 0 {
			filler = value.Int(int64(unpacked[last]))
		}
		unpacked = unpacked[:last]
	}
	return value.StrOwning(value.KindHex, unpacked), filler, nil
}
