package exec

import (
	"tandem/lang/ir"
	"tandem/lang/predef"
	"tandem/lang/types"
	"tandem/lang/value"
)

// codecsOnly is the predef.Env of pure functions, which depend on no component.
type codecsOnly struct{ machine *Machine }

func (codecsOnly) Random() *predef.Random { return nil }
func (codecsOnly) TestcaseName() string   { return "" }

func (e codecsOnly) Codec(module string) predef.Codec {
	if e.machine.config.Codecs == nil {
		return nil
	}
	return e.machine.config.Codecs(module)
}

// environment is the predef.Env of one component.
type environment struct {
	codecsOnly
	th *thread
}

func (e environment) Random() *predef.Random { return &e.th.random }
func (e environment) TestcaseName() string   { return e.th.run.testcase }

func textOrEmpty(v value.Value) string {
	if !v.IsBound() {
		return ""
	}
	return v.Text()
}

func (c *compiler) decode(x *ir.Decode) expr {
	from, format := c.expr(x.X), c.optional(x.Format)
	return func(f *frame) value.Value {
		encoded := from(f)
		if !encoded.IsString() {
			value.Failf("cannot decode %s", encoded)
		}
		v, ok := predef.Decode(codecsOnly{c.Machine}, x.Type, encoded, textOrEmpty(format(f)))
		if !ok {
			value.Failf("%s cannot be decoded as %s", encoded, x.Type)
		}
		return v
	}
}

// decodedMatcher is decmatch.
type decodedMatcher struct {
	env      codecsOnly
	typ      *types.Type
	template value.Value
	format   string
}

func (c *compiler) decmatch(x *ir.Decmatch) expr {
	template, format := c.expr(x.X), c.optional(x.Format)
	return func(f *frame) value.Value {
		return value.Custom(value.KindDecoded, &decodedMatcher{
			codecsOnly{c.Machine}, x.X.Head().Type, template(f).Freeze(), textOrEmpty(format(f)),
		})
	}
}

func (m *decodedMatcher) Matches(v value.Value) bool {
	decoded, ok := predef.Decode(m.env, m.typ, v, m.format)
	return ok && value.Match(decoded, m.template)
}

func (m *decodedMatcher) String() string { return "decmatch " + value.FullNotation(m.typ, m.template) }
