package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// frame is one record of a file. Its data is valid until the next is read.
type frame struct {
	data     []byte
	length   int // on the wire
	time     time.Time
	linkType uint16
	device   int // the interface, in pcapng
}

func (f frame) snapped() bool { return len(f.data) < f.length }

// frameSource ends with a bare io.EOF if the file is whole.
type frameSource interface{ next() (frame, error) }

// maxRecordSize keeps a false length from exhausting memory. It is Wireshark's limit on a block.
const maxRecordSize = 16 << 20

var errCut = errors.New("the file is cut short")

// records reads a file's records into one buffer.
type records struct {
	in     *bufio.Reader
	order  binary.ByteOrder
	buffer []byte
}

func (r *records) read(size uint32) ([]byte, error) {
	if size > maxRecordSize {
		return nil, fmt.Errorf("a record claims %d octets, over the limit of %d", size, maxRecordSize)
	}
	r.buffer = slices.Grow(r.buffer[:0], int(size))[:size]
	_, err := io.ReadFull(r.in, r.buffer)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errCut
	}
	return r.buffer, err
}

// header is read for the start of a record, where the file may end.
func (r *records) header(size uint32) ([]byte, error) {
	if _, err := r.in.Peek(1); err == io.EOF {
		return nil, io.EOF
	}
	return r.read(size)
}

// open returns nil for a file that is neither pcap nor pcapng.
func open(in *bufio.Reader) (frameSource, error) {
	magic, err := in.Peek(4)
	if err == io.EOF {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	for _, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		file := &pcap{records: records{in: in, order: order}, headerSize: 16, tick: time.Microsecond}
		switch order.Uint32(magic) {
		case sectionBlock:
			return &pcapng{records: file.records}, nil
		case 0xa1b2c3d4:
		case 0xa1b23c4d:
			file.tick = time.Nanosecond
		case 0xa1b2cd34: // the patched libpcap of old Linux distributions
			file.headerSize = 24
		default:
			continue
		}
		header, err := file.read(24)
		if err != nil {
			return nil, err
		}
		// The upper half may give the length of a frame check sequence.
		file.linkType = uint16(order.Uint32(header[20:]))
		return file, nil
	}
	return nil, nil
}

type pcap struct {
	records
	headerSize uint32
	tick       time.Duration
	linkType   uint16
}

func (p *pcap) next() (frame, error) {
	header, err := p.header(p.headerSize)
	if err != nil {
		return frame{}, err
	}
	word := func(i int) uint32 { return p.order.Uint32(header[4*i:]) }
	f := frame{linkType: p.linkType, length: int(word(3)), time: time.Unix(int64(word(0)), int64(word(1))*int64(p.tick))}
	f.data, err = p.read(word(2))
	return f, err
}
