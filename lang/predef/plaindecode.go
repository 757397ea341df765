package predef

import (
	"io"
	"math"
	"math/big"
	"strings"

	"tandem/lang/types"
	"tandem/lang/value"
)

// maxNesting keeps data of a recursive type from exhausting the stack.
const maxNesting = 10_000

// plainReader reads the encoding that plain.go describes. It faults on data that is no value of the type.
type plainReader struct {
	rest  string
	depth int
	short bool
}

func decodePlain(t *types.Type, data string) (v value.Value, rest string, err error) {
	r := plainReader{rest: data}
	err = value.Try(func() {
		if s, bare := bareText(t); bare {
			v = s.decode(r.take(len(data)))
			value.Admit(v, t)
		} else {
			v = r.value(t)
		}
	})
	if r.short {
		err = io.ErrUnexpectedEOF
	}
	return v, r.rest, err
}

func (r *plainReader) take(n int) (taken string) {
	if r.short = n > len(r.rest); r.short {
		value.Failf("the data ends too early")
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *plainReader) number(size int) (n uint64) {
	for i, octet := range []byte(r.take(size)) {
		n |= uint64(octet) << (8 * i)
	}
	return n
}

func (r *plainReader) upTo(limit, size int) int {
	n := r.number(size)
	if int64(n) > int64(limit) {
		value.Failf("%d is over %d", n, limit)
	}
	return int(n)
}

func (r *plainReader) value(t *types.Type) value.Value {
	if r.depth++; r.depth > maxNesting {
		value.Failf("the data is nested too deeply")
	}
	v := r.unchecked(t)
	value.Admit(v, t)
	r.depth--
	return v
}

func (r *plainReader) unchecked(t *types.Type) value.Value {
	switch t.Kind {
	case types.Integer:
		return r.integer(t)
	case types.Enumerated:
		return enumNumbered(t, r.integer(t))
	case types.Float:
		if floatSize(t) == 4 {
			return value.Float(float64(math.Float32frombits(uint32(r.number(4)))))
		}
		return value.Float(math.Float64frombits(r.number(8)))
	case types.Boolean:
		return value.Bool(r.upTo(1, 1) == 1)
	case types.Verdict:
		return value.Verdict(r.upTo(int(value.Error), 1)).Value()
	case types.Bitstring, types.Hexstring, types.Octetstring:
		return r.binary(value.StringKind(t.Kind))
	case types.Charstring, types.Universal:
		s, _ := bareText(t)
		return s.decode(r.take(r.upTo(value.MaxStringLength, countSize)))
	case types.Record, types.Set:
		return r.fields(t)
	case types.Union:
		chosen := r.upTo(len(t.Fields)-1, countSize)
		return value.Union(t, chosen, r.value(t.Fields[chosen].Type))
	case types.RecordOf, types.SetOf, types.Array:
		return r.list(t)
	case types.Map:
		return r.pairs(t)
	}
	value.Failf("%s has no encoding", t)
	return value.Value{}
}

func (r *plainReader) integer(t *types.Type) value.Value {
	size, unsigned := integerForm(t)
	n, spare := r.number(size), 64-8*size
	if unsigned {
		return value.BigInt(new(big.Int).SetUint64(n))
	}
	return value.Int(int64(n) << spare >> spare)
}

func (r *plainReader) binary(kind value.Kind) value.Value {
	n, size := r.upTo(value.MaxStringLength, countSize), width(kind)
	elements := regroup(r.take((n*size+7)/8), 8, size)
	if strings.Trim(string(elements[n:]), "\x00") != "" {
		value.Failf("the filler is not zero")
	}
	return value.StrOwning(kind, elements[:n])
}

func (r *plainReader) fields(t *types.Type) value.Value {
	if len(t.Fields) == 0 {
		r.upTo(0, 1)
	}
	v := value.NewRecord(t)
	for i, field := range t.Fields {
		v.Elems()[i] = value.Omit
		if !field.Optional || r.value(boolean).Bool() {
			v.Elems()[i] = r.value(field.Type)
		}
	}
	return v
}

// list grows as it reads. Every element takes an octet at least, so a false count cannot exhaust memory.
func (r *plainReader) list(t *types.Type) value.Value {
	n := r.upTo(value.MaxListLength, countSize)
	if t.Kind == types.Array && n != t.Size {
		value.Failf("%s does not have %d elements", t, n)
	}
	var elems []value.Value
	for range n {
		elems = append(elems, r.value(t.Elem))
	}
	return value.List(t, elems)
}

func (r *plainReader) pairs(t *types.Type) value.Value {
	var pairs []value.Value
	seen := map[string]bool{}
	for range r.upTo(value.MaxListLength/2, countSize) {
		before := r.rest
		key := r.value(t.Key)
		octets := before[:len(before)-len(r.rest)]
		if seen[octets] {
			value.Failf("the key %s is repeated", key)
		}
		seen[octets] = true
		pairs = append(pairs, key, r.value(t.Elem))
	}
	return value.MapOfPairs(t, pairs)
}
