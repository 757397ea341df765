package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"time"
)

// The blocks of pcapng that matter here.
const (
	sectionBlock        = 0x0a0d0d0a
	interfaceBlock      = 1
	obsoletePacketBlock = 2
	simplePacketBlock   = 3
	packetBlock         = 6
	journalBlock        = 9
	customBlock         = 0x00000bad
	privateCustomBlock  = 0x40000bad
)

const maxInterfaces = 1 << 16

type pcapng struct {
	records
	devices []device // of the current section
}

type device struct {
	linkType   uint16
	snapLength uint32
	perSecond  uint64 // ticks
	offset     int64  // seconds
}

var errShortBlock = errors.New("a block is too short for what it holds")

func (p *pcapng) next() (frame, error) {
	for {
		kind, body, err := p.block()
		if err != nil {
			return frame{}, err
		}
		switch kind {
		case sectionBlock:
			p.devices = p.devices[:0]
		case interfaceBlock:
			if err := p.describe(body); err != nil {
				return frame{}, err
			}
		case packetBlock, obsoletePacketBlock:
			return p.packet(kind, body)
		case simplePacketBlock:
			return p.simplePacket(body)
		case journalBlock, customBlock, privateCustomBlock:
			// Wireshark gives these a frame number.
			return frame{linkType: linkNone}, nil
		}
	}
}

func (p *pcapng) block() (kind uint32, body []byte, err error) {
	const framing = 12
	header, err := p.header(8)
	if err != nil {
		return 0, nil, err
	}
	if kind = p.order.Uint32(header); kind == sectionBlock {
		switch magic, _ := p.in.Peek(4); {
		case len(magic) < 4:
			return 0, nil, errCut
		case string(magic) == "\x1a\x2b\x3c\x4d":
			p.order = binary.BigEndian
		case string(magic) == "\x4d\x3c\x2b\x1a":
			p.order = binary.LittleEndian
		default:
			return 0, nil, errors.New("a section gives no byte order")
		}
	}
	length := p.order.Uint32(header[4:])
	if length < framing || length > maxRecordSize {
		return 0, nil, fmt.Errorf("a block claims %d octets, outside %d to %d", length, framing, maxRecordSize)
	}
	if body, err = p.read((length+3)&^3 - 8); err != nil {
		return 0, nil, err
	}
	if again := p.order.Uint32(body[len(body)-4:]); (again+3)&^3 != (length+3)&^3 {
		return 0, nil, fmt.Errorf("a block gives its length as %d and as %d", length, again)
	}
	return kind, body[:len(body)-4], nil
}

func (p *pcapng) describe(body []byte) error {
	const resolutionOption, offsetOption = 9, 14
	if len(body) < 8 {
		return errShortBlock
	} else if len(p.devices) == maxInterfaces {
		return fmt.Errorf("a section has more than %d interfaces", maxInterfaces)
	}
	d := device{linkType: p.order.Uint16(body), snapLength: p.order.Uint32(body[4:]), perSecond: 1e6}
	for options := body[8:]; len(options) >= 4; {
		code, size := p.order.Uint16(options), int(p.order.Uint16(options[2:]))
		if options = options[4:]; size > len(options) {
			break
		}
		if code == resolutionOption && size == 1 {
			d.perSecond = ticksPerSecond(options[0])
		} else if code == offsetOption && size == 8 {
			d.offset = int64(p.order.Uint64(options))
		}
		options = options[min(padded(size), len(options)):]
	}
	p.devices = append(p.devices, d)
	return nil
}

func padded(size int) int { return (size + 3) &^ 3 }

func ticksPerSecond(resolution byte) uint64 {
	if resolution&0x80 != 0 {
		return 1 << min(resolution&0x7f, 63)
	}
	ticks := uint64(1)
	for range min(resolution, 19) {
		ticks *= 10
	}
	return ticks
}

func (p *pcapng) packet(kind uint32, body []byte) (frame, error) {
	const headerSize = 20
	if len(body) < headerSize {
		return frame{}, errShortBlock
	}
	word := func(i int) uint64 { return uint64(p.order.Uint32(body[4*i:])) }
	index := word(0)
	if kind == obsoletePacketBlock {
		index = uint64(p.order.Uint16(body))
	}
	if index >= uint64(len(p.devices)) {
		return frame{}, fmt.Errorf("a packet is from interface %d, which is not described", index)
	} else if word(3) > uint64(len(body)-headerSize) {
		return frame{}, errShortBlock
	}
	d, ticks := p.devices[index], word(1)<<32|word(2)
	high, low := bits.Mul64(ticks%d.perSecond, 1e9)
	nanoseconds, _ := bits.Div64(high, low, d.perSecond)
	return frame{
		data: body[headerSize:][:word(3)], length: int(word(4)), linkType: d.linkType, device: int(index),
		time: time.Unix(int64(ticks/d.perSecond)+d.offset, int64(nanoseconds)),
	}, nil
}

func (p *pcapng) simplePacket(body []byte) (frame, error) {
	if len(body) < 4 {
		return frame{}, errShortBlock
	} else if len(p.devices) == 0 {
		return frame{}, errors.New("a packet comes before any interface is described")
	}
	length, d := p.order.Uint32(body), p.devices[0]
	size := min(length, uint32(len(body)-4))
	if d.snapLength != 0 {
		size = min(size, d.snapLength)
	}
	return frame{data: body[4:][:size], length: int(length), linkType: d.linkType}, nil
}
