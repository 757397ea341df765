package sccp

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"tandem/codecs/codec"
	"tandem/lang/types"
	"tandem/lang/value"
)

// The fields of GlobalTitle.
const (
	titleIndicator = iota
	titleTranslationType
	titleNumberingPlan
	titleEncodingScheme
	titleNature
	titleDigits
	titleFiller
	titleTopBit
)

// titleForm is the set of octets that precede the digits.
type titleForm uint8

const (
	withTranslationType titleForm = 1 << iota
	withPlanAndScheme
	withNature
)

// titleForms gives the form of each global title indicator. A spare indicator has only digits.
type titleForms [16]titleForm

var (
	ituTitles = titleForms{ // Q.713 3.4.2.3
		1: withNature,
		2: withTranslationType,
		3: withTranslationType | withPlanAndScheme,
		4: withTranslationType | withPlanAndScheme | withNature,
	}
	ansiTitles = titleForms{
		1: withTranslationType | withPlanAndScheme,
		2: withTranslationType,
	}
)

// The code points that the codec itself uses.
const (
	bcdOdd        = 1
	bcdEven       = 2
	isdnTelephony = 1
	international = 4
)

// title is the format of a global title, given its indicator.
type title struct{ typ, plan, scheme, nature *types.Type }

func newTitle() *title {
	t := &title{
		plan: codec.Enumeration("NumberingPlan", "The numbering plan of a global title (3.4.2.3.3).", 4, append(
			codec.From(0, "unknown", "isdnTelephony", "generic", "dataPlan", "telex", "maritimeMobile", "landMobile", "isdnMobile"),
			codec.From(14, "privateNetwork")...)...),
		scheme: codec.Enumeration("EncodingScheme", "How the digits of a global title are coded (3.4.2.3.3).", 4,
			codec.From(0, "unknown", "bcdOdd", "bcdEven", "nationalSpecific")...),
		nature: codec.Enumeration("NatureOfAddress", "The scope of the number in a global title (3.4.2.3.1).", 7,
			codec.From(0, "unknown", "subscriber", "nationalUse", "nationalSignificant", "international")...),
	}
	t.typ = codec.Record("GlobalTitle", "A global title (3.4.2.3).", []*types.Field{
		titleIndicator: codec.OptionalField("indicator", codec.Unsigned(4),
			"The form. If omitted: the shortest that holds the fields given, or the fullest if only digits are. Present on receipt."),
		titleTranslationType: codec.OptionalField("translationType", codec.Unsigned(8), "In forms 2 to 4; 0 if omitted."),
		titleNumberingPlan:   codec.OptionalField("numberingPlan", t.plan, "In forms 3 and 4; isdnTelephony if omitted."),
		titleEncodingScheme:  codec.OptionalField("encodingScheme", t.scheme, "In forms 3 and 4; bcdOdd or bcdEven if omitted."),
		titleNature:          codec.OptionalField("natureOfAddress", t.nature, "In forms 1 and 4; international if omitted."),
		titleDigits:          codec.Field("digits", types.Basic(types.Hexstring), "The address signals."),
		titleFiller:          codec.OptionalField("filler", codec.Unsigned(4), "What follows an odd number of digits; omitted when it is zero."),
		titleTopBit: codec.OptionalField("topBit", codec.Unsigned(1),
			"The bit above the nature of address: a false odd/even indicator in form 1, a spare bit in form 4."),
	}...)
	return t
}

// needs returns the octets that the fields given call for.
func needs(f []value.Value) (form titleForm) {
	if f[titleTranslationType].IsPresent() {
		form |= withTranslationType
	}
	if f[titleNumberingPlan].IsPresent() || f[titleEncodingScheme].IsPresent() {
		form |= withPlanAndScheme
	}
	if f[titleNature].IsPresent() || f[titleTopBit].IsPresent() {
		form |= withNature
	}
	return form
}

// indicator returns the global title indicator for the fields of a title.
func (forms *titleForms) indicator(f []value.Value) (byte, error) {
	needed := needs(f)
	if f[titleIndicator].IsPresent() {
		n, err := codec.Fit("indicator", f[titleIndicator], 4)
		if err == nil && needed&^forms[n] != 0 {
			err = fmt.Errorf("form %d has no place for some of the fields given", n)
		}
		return byte(n), err
	}
	if needed == 0 {
		needed = forms.fullest()
	}
	if needed != withNature && needed != withTranslationType {
		needed |= withTranslationType | withPlanAndScheme // the longer forms all have these
	}
	if n := slices.Index(forms[:], needed); n >= 0 {
		return byte(n), nil
	}
	return 0, errors.New("no form of this variant has a nature of address")
}

func (forms *titleForms) fullest() titleForm { return slices.Max(forms[:]) }

func (t *title) append(out []byte, v value.Value, forms *titleForms) (_ []byte, indicator byte, err error) {
	f := v.Elems()
	if indicator, err = forms.indicator(f); err != nil {
		return nil, 0, err
	}
	form, odd := forms[indicator], f[titleDigits].Len()%2
	if odd == 1 && form&(withPlanAndScheme|withNature) == 0 && !f[titleFiller].IsPresent() {
		// The receiver would see one digit more than the test sent.
		return nil, 0, fmt.Errorf("form %d cannot mark an odd number of digits: add a digit or a filler", indicator)
	}
	number := func(field, usual, width int) byte {
		n, misfit := codec.Fit(t.typ.Fields[field].Name, codec.Or(f[field], usual), width)
		if misfit != nil {
			err = misfit
		}
		return byte(n)
	}
	if form&withTranslationType != 0 {
		out = append(out, number(titleTranslationType, 0, 8))
	}
	topBit := odd
	if form&withPlanAndScheme != 0 {
		out = append(out, number(titleNumberingPlan, isdnTelephony, 4)<<4|number(titleEncodingScheme, bcdEven-odd, 4))
		topBit = 0
	}
	if form&withNature != 0 {
		out = append(out, number(titleTopBit, topBit, 1)<<7|number(titleNature, international, 7))
	}
	out = codec.AppendDigits(out, f[titleDigits], number(titleFiller, 0, 4))
	return out, indicator, err
}

func (t *title) parse(s string, indicator byte, forms *titleForms) (v value.Value, err error) {
	form := forms[indicator]
	if len(s) < bits.OnesCount8(uint8(form)) {
		return v, codec.Errorf(len(s), "the title ends before its digits")
	}
	v = codec.Blank(t.typ)
	f, at, odd := v.Elems(), 0, false
	f[titleIndicator] = value.Int(int64(indicator))
	if form&withTranslationType != 0 {
		f[titleTranslationType] = value.Int(int64(s[at]))
		at++
	}
	if form&withPlanAndScheme != 0 {
		f[titleNumberingPlan], f[titleEncodingScheme] = value.Enum(t.plan, int64(s[at]>>4)), value.Enum(t.scheme, int64(s[at]&15))
		odd = s[at]&15 == bcdOdd
		at++
	}
	if form&withNature != 0 {
		f[titleNature] = value.Enum(t.nature, int64(s[at]&0x7f))
		if top := s[at]&0x80 != 0; form == withNature {
			odd = top
		} else if top {
			f[titleTopBit] = value.Int(1)
		}
		at++
	}
	if f[titleDigits], f[titleFiller], err = codec.ParseDigits(s[at:], odd); err != nil {
		return v, codec.Within("digits", at, err)
	}
	return v, nil
}
