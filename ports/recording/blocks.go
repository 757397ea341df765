package recording

import (
	"encoding/binary"
	"io"
	"strings"
	"time"
)

// The block types of pcapng.
const (
	sectionBlock   = 0x0A0D0D0A
	interfaceBlock = 1
	packetBlock    = 6
)

// The options, each for the blocks that its name says.
const (
	anyComment           = 1
	sectionApplication   = 4
	interfaceName        = 2
	interfaceDescription = 3
	packetFlags          = 2
)

const (
	byteOrderMagic = 0x1A2B3C4D
	linkTypeRaw    = 101
	maxOption      = 4096

	inbound, outbound = 1, 2
)

// blockWriter writes little-endian pcapng, with times in microseconds.
type blockWriter struct {
	w   io.Writer
	err error
}

func le32(out []byte, numbers ...uint32) []byte {
	for _, n := range numbers {
		out = binary.LittleEndian.AppendUint32(out, n)
	}
	return out
}

func option(out []byte, code uint16, data []byte) []byte {
	if len(data) == 0 {
		return out
	}
	return padded(append(le32(out, uint32(code)|uint32(len(data))<<16), data...))
}

func textOption(out []byte, code uint16, text string) []byte {
	return option(out, code, []byte(strings.ToValidUTF8(text[:min(len(text), maxOption)], "")))
}

func (b *blockWriter) section(application, comment string) {
	const version, unknownLength = 1, 0xFFFFFFFF
	body := le32(nil, byteOrderMagic, version, unknownLength, unknownLength)
	b.block(sectionBlock, textOption(textOption(body, anyComment, comment), sectionApplication, application))
}

func (b *blockWriter) describeInterface(name, description string) {
	const noSnapLength = 0
	body := le32(nil, linkTypeRaw, noSnapLength)
	b.block(interfaceBlock, textOption(textOption(body, interfaceName, name), interfaceDescription, description))
}

func (b *blockWriter) packet(iface int, at time.Time, sent bool, data []byte, comment string) {
	direction := uint32(inbound)
	if sent {
		direction = outbound
	}
	micros, size := uint64(at.UnixMicro()), uint32(len(data))
	body := padded(append(le32(nil, uint32(iface), uint32(micros>>32), uint32(micros), size, size), data...))
	b.block(packetBlock, textOption(option(body, packetFlags, le32(nil, direction)), anyComment, comment))
}

// block ends the options of a body, and writes it whole.
func (b *blockWriter) block(kind uint32, body []byte) {
	const endOfOptions = 0
	if b.err == nil {
		size := uint32(len(body) + 16)
		_, b.err = b.w.Write(le32(append(le32(nil, kind, size), body...), endOfOptions, size))
	}
}

func (b *blockWriter) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}
