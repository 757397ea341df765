package predef

import (
	"math"
	"strings"

	"tandem/lang/value"
)

// Random is the state of one component's rnd.
type Random struct{ seed uint64 }

// NewRandom returns a generator whose numbers follow from seed.
func NewRandom(seed uint64) Random { return Random{seed} }

// next scrambles the seed as SplitMix64 does. Each number is the seed of the next (Annex C.6.1).
func (r *Random) next() float64 {
	x := r.seed + 0x9E3779B97F4A7C15
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	f := float64((x^x>>31)>>11) / (1 << 53)
	r.seed = math.Float64bits(f)
	return f
}

func random(c *Call, args []value.Value) value.Value {
	r := c.Env.Random()
	if seed := args[0]; seed.IsPresent() {
		if math.IsNaN(seed.Float()) || math.IsInf(seed.Float(), 0) {
			value.Failf("the seed of rnd must be a finite number, not %s", seed)
		}
		r.seed = math.Float64bits(seed.Float())
	}
	return value.Float(r.next())
}

func testcaseName(c *Call, _ []value.Value) value.Value { return value.Text(c.Env.TestcaseName()) }

// hostID answers with a loopback address, because a suite may learn nothing of the machine that runs it.
func hostID(_ *Call, args []value.Value) value.Value {
	switch strings.ToLower(args[0].Text()) {
	case "ipv4", "ipv4oripv6":
		return value.Text("127.0.0.1")
	case "ipv6":
		return value.Text("::1")
	}
	value.Failf(`hostid knows "IPv4", "IPv6" and "Ipv4orIPv6", not %s`, args[0])
	return value.Value{}
}
