package plain

import (
	"encoding/hex"
	"fmt"
	"math"
	"strings"

	"tandem/lang/source/document"
	"tandem/lang/value"
)

// From returns a complete value as plain data. Omitted fields are left out.
func From(v value.Value) (*document.Node, error) {
	switch v.Kind() {
	case value.KindRecord, value.KindUnion, value.KindList:
		return fromStructure(v)
	case value.KindInt, value.KindBig:
		return &document.Node{Kind: document.Integer, Text: v.String()}, nil
	case value.KindBool:
		return &document.Node{Kind: document.Bool, Text: v.String()}, nil
	case value.KindFloat:
		if !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0) {
			return &document.Node{Kind: document.Float, Text: v.String()}, nil
		}
	case value.KindEnum:
		if item := v.Type().ItemNumbered(v.Int()); item == nil || item.Ranges != nil {
			return From(value.Int(v.Int()))
		}
	case value.KindVerdict:
	case value.KindOctets:
		return &document.Node{Kind: document.Text, Text: strings.ToUpper(hex.EncodeToString([]byte(v.Str())))}, nil
	case value.KindBits, value.KindHex:
		digits := []byte(v.Str())
		for i, digit := range digits {
			digits[i] = hexDigits[digit]
		}
		return &document.Node{Kind: document.Text, Text: string(digits)}, nil
	case value.KindChars, value.KindWide:
		return &document.Node{Kind: document.Text, Text: v.Text()}, nil
	default:
		return nil, fmt.Errorf("%s cannot be written as plain data", v)
	}
	return &document.Node{Kind: document.Text, Text: v.String()}, nil
}

func fromStructure(v value.Value) (*document.Node, error) {
	n := &document.Node{Kind: document.Table}
	if v.Kind() == value.KindList {
		n.Kind = document.Array
	}
	for i, elem := range v.Elems() {
		if elem.Kind() == value.KindOmit {
			continue
		}
		child, err := From(elem)
		if err != nil {
			return nil, err
		}
		if n.Kind == document.Array {
			n.Elems = append(n.Elems, child)
			continue
		}
		if v.Kind() == value.KindUnion {
			i, _ = v.Chosen()
		}
		n.Members = append(n.Members, document.Member{Name: v.Type().Fields[i].Name, Value: child})
	}
	return n, nil
}
