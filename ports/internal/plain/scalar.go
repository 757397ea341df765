package plain

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"tandem/codecs/mtp3"
	"tandem/lang/source/document"
	"tandem/lang/types"
	"tandem/lang/value"
	"tandem/ports/internal/hexdump"
)

const hexDigits = "0123456789ABCDEF"

// maxIntegerText keeps an integer below the size limit of a value.
const maxIntegerText = 100_000

// Describe says in a few words how a value of type t is written.
func Describe(t *types.Type) string {
	switch t.Kind {
	case types.Integer:
		return "an integer"
	case types.Float:
		return "a number"
	case types.Boolean:
		return "true or false"
	case types.Verdict:
		return "a verdict"
	case types.Bitstring:
		return "binary digits"
	case types.Hexstring:
		return "hex digits"
	case types.Octetstring:
		return "pairs of hex digits"
	case types.Charstring, types.Universal:
		return "text"
	case types.Enumerated:
		return "one of " + strings.Join(itemNames(t), ", ")
	case types.Record, types.Set:
		return "{" + strings.Join(t.FieldNames(), ", ") + "}"
	case types.Union:
		return "one of {" + strings.Join(t.FieldNames(), "}, {") + "}"
	case types.RecordOf, types.SetOf:
		return "an array"
	case types.Array:
		return fmt.Sprintf("an array of %d", t.Size)
	}
	return fmt.Sprintf("a %s, which is not supported here", t.Kind)
}

func itemNames(t *types.Type) []string {
	names := make([]string, len(t.Items))
	for i, item := range t.Items {
		names[i] = item.Name
	}
	return names
}

// scalar returns the unbound value if n is no scalar of type t.
func scalar(n *document.Node, t *types.Type, dialect Dialect, variant mtp3.Variant) (v value.Value) {
	textual := n.Kind == document.Text || n.Kind == document.Word
	loose := n.Kind == document.Word || n.Kind == document.Text && dialect == Setting
	switch {
	case t.Kind == types.Integer:
		if code, ok := PointCode(variant, n.Text); ok && loose {
			return value.Int(int64(code))
		}
		return integer(n)
	case t.Kind == types.Float:
		return float(n)
	case t.Kind == types.Boolean && (n.Kind == document.Bool || loose):
		return boolean(n.Text)
	case t.Kind == types.Enumerated:
		return enumerated(n, t)
	case t.Kind == types.Verdict && textual:
		if verdict, ok := value.ParseVerdict(n.Text); ok {
			return verdict.Value()
		}
	case t.Kind.IsText() && textual:
		return value.Text(n.Text)
	case t.Kind.IsBinary() && (textual || n.Kind == document.Integer && dialect == Setting):
		if v = binary(n.Text, t.Kind); t.Kind == types.Octetstring && dialect == Setting {
			return cmp.Or(pastedOctets(n.Text), v)
		}
	}
	return v
}

func integer(n *document.Node) value.Value {
	if n.Kind != document.Integer && n.Kind != document.Word || len(n.Text) > maxIntegerText {
		return value.Value{}
	}
	// Base 10 comes first so that a leading zero does not mean octal.
	for _, base := range []int{10, 0} {
		if number, ok := new(big.Int).SetString(n.Text, base); ok {
			return value.BigInt(number)
		}
	}
	return value.Value{}
}

func float(n *document.Node) value.Value {
	if n.Kind == document.Text && n.Text == "not_a_number" {
		return value.Float(math.NaN())
	}
	if whole := integer(n); whole.Kind() == value.KindInt {
		return value.Float(float64(whole.Int()))
	}
	f, err := strconv.ParseFloat(strings.ReplaceAll(n.Text, "_", ""), 64)
	if err != nil || n.Kind == document.Text && !math.IsInf(f, 0) {
		return value.Value{}
	}
	return value.Float(f)
}

func boolean(text string) value.Value {
	switch strings.ToLower(text) {
	case "true", "yes", "y":
		return value.Bool(true)
	case "false", "no", "n":
		return value.Bool(false)
	}
	return value.Value{}
}

func enumerated(n *document.Node, t *types.Type) value.Value {
	if item := t.ItemNamed(n.Text); item != nil && item.Ranges == nil {
		return value.Enum(t, item.Number)
	}
	if number := integer(n); number.Kind() == value.KindInt && (t.Spare || t.ItemNumbered(number.Int()) != nil) {
		return value.Enum(t, number.Int())
	}
	return value.Value{}
}

// binary reads CAFE, 'CAFE'O, 0xCAFE, ca:fe or ca fe.
func binary(text string, kind types.Kind) value.Value {
	text = strings.ToUpper(strings.TrimSpace(text))
	suffixes, prefix, digits := "OH", "0X", hexDigits
	if kind == types.Bitstring {
		suffixes, prefix, digits = "B", "0B", "01"
	}
	if end := len(text) - 2; end > 0 && text[0] == '\'' && text[end] == '\'' && strings.Contains(suffixes, text[end+1:]) {
		text = text[1:end]
	}
	groups := strings.Fields(strings.ReplaceAll(strings.TrimPrefix(text, prefix), ":", " "))
	var elements []byte
	for _, group := range groups {
		if kind == types.Octetstring {
			var err error
			if elements, err = hex.AppendDecode(elements, []byte(group)); err != nil {
				return value.Value{}
			}
			continue
		}
		for _, r := range group {
			digit := strings.IndexRune(digits, r)
			if digit < 0 {
				return value.Value{}
			}
			elements = append(elements, byte(digit))
		}
	}
	return value.StrOwning(value.StringKind(kind), elements)
}

// pastedOctets reads the forms in which Wireshark copies octets. Base64 is left out: a mistyped word could pass for it.
func pastedOctets(text string) value.Value {
	if strings.Contains(text, `\x`) || strings.Contains(text, ",") || hexdump.IsDump(text) {
		if packets, err := hexdump.Parse(text); err == nil && len(packets) == 1 {
			return value.Octets(packets[0])
		}
	}
	return value.Value{}
}

// PointCode reads a point code in three parts, such as 2.14.5 or 2-014-5.
func PointCode(variant mtp3.Variant, text string) (uint32, bool) {
	text = strings.ReplaceAll(text, ".", "-")
	code, err := variant.ParsePointCode(text)
	return code, err == nil && strings.Contains(text, "-")
}
