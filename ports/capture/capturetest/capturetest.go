// Package capturetest builds captures for tests and benchmarks, octet by octet and without the codecs.
package capturetest

import (
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"slices"
	"strings"
)

// Hex returns the octets that the digits spell.
func Hex(digits string) []byte {
	data, err := hex.DecodeString(strings.Join(strings.Fields(digits), ""))
	if err != nil {
		panic(err)
	}
	return data
}

func be16(n int) []byte    { return binary.BigEndian.AppendUint16(nil, uint16(n)) }
func be32(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }
func pad(data []byte) []byte {
	return slices.Concat(data, make([]byte, -len(data)&3))
}

// UDT is SCCP unitdata between two subsystems that Wireshark has no dissector for.
func UDT(data ...byte) []byte {
	return slices.Concat(Hex("09 00 030507 0242c8 0242c9"), []byte{byte(len(data))}, data)
}

// MTP3 puts an ITU label before a user part's message.
func MTP3(si byte, opc, dpc uint32, message []byte) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte{0x80 | si}, 5<<28|opc<<14|dpc), message...)
}

// Parameter is one of an adaptation layer.
func Parameter(tag int, data []byte) []byte {
	return pad(slices.Concat(be16(tag), be16(4+len(data)), data))
}

// Adaptation is a message with the common header.
func Adaptation(class, code byte, body ...[]byte) []byte {
	all := slices.Concat(body...)
	return slices.Concat([]byte{1, 0, class, code}, be32(uint32(8+len(all))), all)
}

// M3UA is a DATA message.
func M3UA(si byte, opc, dpc uint32, message []byte) []byte {
	return Adaptation(1, 1, Parameter(0x0210, slices.Concat(be32(opc), be32(dpc), []byte{si, 2, 0, 5}, message)))
}

// The flags of a chunk.
const (
	Middle = 0
	Last   = 1
	First  = 2
	Whole  = 3
)

// Data is a DATA chunk on stream 1.
func Data(flags byte, tsn, protocol uint32, data []byte) []byte {
	return pad(slices.Concat([]byte{0, flags}, be16(16+len(data)), be32(tsn), Hex("0001 0000"), be32(protocol), data))
}

// IData is an I-DATA chunk on stream 1. Its word is the payload protocol in a first fragment, and else the fragment's number.
func IData(flags byte, tsn, message, word uint32, data []byte) []byte {
	return pad(slices.Concat([]byte{64, flags}, be16(20+len(data)), be32(tsn), Hex("0001 0000"), be32(message), be32(word), data))
}

// SCTP is a packet from port 40000.
func SCTP(port int, chunks ...[]byte) []byte {
	packet := slices.Concat(be16(40000), be16(port), Hex("0000abcd 00000000"), slices.Concat(chunks...))
	binary.LittleEndian.PutUint32(packet[8:], crc32.Checksum(packet, crc32.MakeTable(crc32.Castagnoli)))
	return packet
}

// UDP is a datagram.
func UDP(port int, data []byte) []byte {
	return slices.Concat(be16(40000), be16(port), be16(8+len(data)), be16(0), data)
}

// TCP is a segment.
func TCP(port int, flags byte, sequence uint32, data []byte) []byte {
	return slices.Concat(be16(40000), be16(port), be32(sequence), be32(0), []byte{0x50, flags}, Hex("ffff 0000 0000"), data)
}

// IPv4 is a packet from 192.0.2.1 to 192.0.2.2.
func IPv4(protocol byte, data []byte) []byte { return Fragment(protocol, 1, 0, false, data) }

// Fragment is a part of an IPv4 packet.
func Fragment(protocol byte, id, offset int, more bool, data []byte) []byte {
	if offset /= 8; more {
		offset |= 0x2000
	}
	return slices.Concat(Hex("4500"), be16(20+len(data)), be16(id), be16(offset), []byte{64, protocol}, Hex("0000 c0000201 c0000202"), data)
}

// IPv6 is a packet from 2001:db8::1 to 2001:db8::2.
func IPv6(next byte, data ...[]byte) []byte {
	all := slices.Concat(data...)
	return slices.Concat(Hex("60000000"), be16(len(all)), []byte{next, 64},
		Hex("20010db8 00000000 00000000 00000001 20010db8 00000000 00000000 00000002"), all)
}

// Ethernet is a frame in which the digits, from the first type on, come before the data.
func Ethernet(types string, data []byte) []byte {
	return slices.Concat(Hex("020000000002 020000000001"+types), data)
}

// OverEthernet is a frame of IPv4 and SCTP.
func OverEthernet(port int, chunks ...[]byte) []byte {
	return Ethernet("0800", IPv4(132, SCTP(port, chunks...)))
}

// File says how to write frames. The nth is n milliseconds after the start of 2020.
type File struct {
	Order      binary.AppendByteOrder
	Nanosecond bool
	// Snap cuts the frames to this length, unless it is 0.
	Snap int
}

const start = 1577836800

func (f File) words(words ...uint32) (out []byte) {
	for _, word := range words {
		out = f.Order.AppendUint32(out, word)
	}
	return out
}

func (f File) halves(a, b uint16) []byte {
	return f.Order.AppendUint16(f.Order.AppendUint16(nil, a), b)
}

func (f File) snapped(frame []byte) []byte {
	if f.Snap == 0 {
		return frame
	}
	return frame[:min(len(frame), f.Snap)]
}

func (f File) perSecond() uint64 {
	if f.Nanosecond {
		return 1e9
	}
	return 1e6
}

// Pcap is File.Pcap in the commonest form.
func Pcap(linkType uint32, frames ...[]byte) []byte {
	return File{Order: binary.LittleEndian}.Pcap(linkType, frames...)
}

// Pcap returns a whole file.
func (f File) Pcap(linkType uint32, frames ...[]byte) []byte {
	magic := uint32(0xa1b2c3d4)
	if f.Nanosecond {
		magic = 0xa1b23c4d
	}
	out := slices.Concat(f.words(magic), f.halves(2, 4), f.words(0, 0, 1<<18, linkType))
	for i, frame := range frames {
		out = append(out, f.Record(i+1, frame)...)
	}
	return out
}

// Record returns the nth frame of a pcap file.
func (f File) Record(n int, frame []byte) []byte {
	kept := f.snapped(frame)
	return append(f.words(start+uint32(n/1000), uint32(uint64(n%1000)*f.perSecond()/1000), uint32(len(kept)), uint32(len(frame))), kept...)
}

// Block is one of pcapng.
func (f File) Block(kind uint32, body ...[]byte) []byte {
	all := pad(slices.Concat(body...))
	return slices.Concat(f.words(kind, uint32(12+len(all))), all, f.words(uint32(12+len(all))))
}

// Section starts a section of pcapng with an interface of each link type.
func (f File) Section(linkTypes ...uint16) []byte {
	out := f.Block(0x0a0d0d0a, f.words(0x1a2b3c4d), f.halves(1, 0), Hex("ffffffffffffffff"))
	options := slices.Concat(f.halves(2, 3), []byte("eth\x00"))
	if f.Nanosecond {
		options = slices.Concat(options, f.halves(9, 1), Hex("09000000"))
	}
	for _, linkType := range linkTypes {
		out = append(out, f.Block(1, f.halves(linkType, 0), f.words(0), options, f.words(0))...)
	}
	return out
}

// Packet returns the nth frame of a pcapng file.
func (f File) Packet(n int, device uint32, frame []byte) []byte {
	kept, ticks := f.snapped(frame), start*f.perSecond()+uint64(n)*f.perSecond()/1000
	return f.Block(6, f.words(device, uint32(ticks>>32), uint32(ticks), uint32(len(kept)), uint32(len(frame))), kept)
}

// SimplePacket returns a frame of a pcapng file that has no time.
func (f File) SimplePacket(frame []byte) []byte {
	return f.Block(3, f.words(uint32(len(frame))), frame)
}
