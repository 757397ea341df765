package codec_test

import (
	"testing"

	"tandem/codecs/codec"
	"tandem/codecs/internal/codectest"
	"tandem/codecs/mtp3"
)

// SCCP has no fields before the message type, so a small protocol stands in for one that does.
func TestFieldsBeforeTheMessageType(t *testing.T) {
	l := codec.NewPositional(mtp3.LabelField(), codec.Uint("cic", 12, "The circuit."), codec.Spare("cicSpare", 4))
	l.Message(codec.Message{Code: 6, Name: "Note", Variable: []codec.Param{{Code: 1, Name: "text", Format: codec.Text()}}})
	codectest.CheckVectors(t, l.Protocol("Toy", ""), []codectest.Vector{
		{Type: "Note", Fields: codectest.F{"cic": 0x123, "cicSpare": 4, "text": "A"}, Octets: "2341 06 01 0141"},
		{Type: "Raw", Fields: codectest.F{"data": "010007"}, Octets: "0100 07", Offset: 2, Reason: "type 7 is unknown"},
	})
}
