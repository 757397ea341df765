package capture

import "tandem/codecs/carrier"

// unitFormat is how a link's signal units were captured. Files do not say, so it is told from the length indicators.
type unitFormat struct {
	extended bool // Q.703 annex A
	checked  bool // two check octets end each unit
}

// signallingLink is an interface of the file, and the link number of the pseudo-header.
type signallingLink struct{ device, number int }

const (
	checkSize = 2
	// longUnit is the basic length indicator of every unit that has this many octets or more.
	longUnit           = 63
	maxSignallingLinks = 4096
)

func (d *dissector) mtp2WithPseudoHeader(data []byte) {
	const size, annexUsed = 4, 1
	if len(data) < size || d.frame.snapped() {
		d.cut("the MTP2 message")
		return
	}
	d.mtp2(int(be16(data[2:])), data[1] == annexUsed, data[size:])
}

func (d *dissector) mtp2(number int, saidExtended bool, data []byte) {
	link := signallingLink{d.frame.device, number}
	usual, isKnown := d.signalUnits[link]
	usual.extended = usual.extended || saidExtended
	format, fits := formatOf(data, usual, isKnown)
	if fits && len(d.signalUnits) < maxSignallingLinks {
		d.signalUnits[link] = format
	}
	units := format.units()
	if len(data) < format.overhead() {
		d.emit(malformed(MTP2, data, len(data), "the signal unit ends within its header"))
		return
	}
	if format.checked {
		data = data[:len(data)-checkSize]
	}
	switch format.lengthIndicator(data) {
	case 0:
		d.emit(parsed(MTP2, units.FISU, data))
	case 1, 2:
		d.emit(parsed(MTP2, units.LSSU, data))
	default:
		d.carry(parsed(MTP2, units.MSU, data))
		d.mtp3(data[units.HeaderSize:])
	}
}

// formatOf returns the format that a unit's length fits, or else the link's usual one.
func formatOf(data []byte, usual unitFormat, isKnown bool) (format unitFormat, fits bool) {
	if isKnown && usual.fits(data) {
		return usual, true
	}
	// A long basic unit fits with or without check octets, and an extended one may pass for it.
	checked := checksOut(data)
	candidates := [...]unitFormat{{usual.extended, checked}, {!usual.extended, checked}, {usual.extended, !checked}, {!usual.extended, !checked}}
	for _, exactly := range [...]bool{true, false} {
		for _, f := range candidates {
			if f.fits(data) && (!exactly || f.extended || f.lengthIndicator(data) < longUnit) {
				return f, true
			}
		}
	}
	return usual, false
}

func (f unitFormat) units() *carrier.SignalUnits {
	if f.extended {
		return &carrier.All().Extended
	}
	return &carrier.All().Basic
}

func (f unitFormat) overhead() int {
	if f.checked {
		return f.units().HeaderSize + checkSize
	}
	return f.units().HeaderSize
}

func (f unitFormat) lengthIndicator(data []byte) int {
	if f.extended {
		return int(data[4]) | int(data[5]&1)<<8
	}
	return int(data[2] & longUnit)
}

func (f unitFormat) fits(data []byte) bool {
	size := len(data) - f.overhead()
	switch {
	case size < 0:
		return false
	case f.extended:
		return f.lengthIndicator(data) == size && (data[1]|data[3])&0x70 == 0 && data[5]>>1 == 0
	}
	return f.lengthIndicator(data) == min(size, longUnit)
}

// checksOut reports whether data ends with its own check bits (Q.703 4.2).
func checksOut(data []byte) bool {
	const polynomial, residue = 0x8408, 0xf0b8
	crc := uint16(0xffff)
	for _, octet := range data {
		crc ^= uint16(octet)
		for range 8 {
			crc = crc>>1 ^ polynomial*(crc&1)
		}
	}
	return crc == residue
}
