package ops

import (
	"math"
	"math/big"
	"math/bits"

	"tandem/lang/value"
)

func bothSmall(a, b value.Value) bool { return a.Kind() == value.KindInt && b.Kind() == value.KindInt }

func bothFloat(a, b value.Value) bool {
	return a.Kind() == value.KindFloat && b.Kind() == value.KindFloat
}

func large(op func(result, x, y *big.Int) *big.Int, a, b value.Value) value.Value {
	return value.BigInt(op(new(big.Int), usable(a).Big(), usable(b).Big()))
}

func add(a, b value.Value) value.Value {
	if x, y := a.Int(), b.Int(); bothSmall(a, b) && (x+y > x) == (y > 0) {
		return value.Int(x + y)
	}
	if bothFloat(a, b) {
		return value.Float(a.Float() + b.Float())
	}
	return large((*big.Int).Add, a, b)
}

func subtract(a, b value.Value) value.Value {
	if x, y := a.Int(), b.Int(); bothSmall(a, b) && (x-y < x) == (y > 0) {
		return value.Int(x - y)
	}
	if bothFloat(a, b) {
		return value.Float(a.Float() - b.Float())
	}
	return large((*big.Int).Sub, a, b)
}

func multiply(a, b value.Value) value.Value {
	if bothSmall(a, b) {
		x, y := a.Int(), b.Int()
		if high, low := bits.Mul64(magnitude(x), magnitude(y)); high == 0 && low <= math.MaxInt64 {
			return value.Int(x * y)
		}
	}
	if bothFloat(a, b) {
		return value.Float(a.Float() * b.Float())
	}
	return large((*big.Int).Mul, a, b)
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

func checkDivisor(op string, b value.Value) {
	if b.Kind() == value.KindInt && b.Int() == 0 || b.Kind() == value.KindFloat && b.Float() == 0 {
		value.Failf("division by zero: the right operand of %s is %s", op, b)
	}
}

func divide(a, b value.Value) value.Value {
	checkDivisor("/", b)
	switch {
	case bothSmall(a, b) && a.Int() != math.MinInt64:
		return value.Int(a.Int() / b.Int())
	case !bothFloat(a, b):
		return large((*big.Int).Quo, a, b)
	}
	quotient := a.Float() / b.Float()
	if quotient == 0 && math.IsInf(b.Float(), 0) {
		// The language tells -0.0 from 0.0, and a number divided by either infinity is the latter.
		return value.Float(0)
	}
	return value.Float(quotient)
}

// remainder has the sign of a.
func remainder(a, b value.Value) value.Value {
	checkDivisor("rem", b)
	if bothSmall(a, b) {
		return value.Int(a.Int() % b.Int())
	}
	return large((*big.Int).Rem, a, b)
}

// modulo is never negative.
func modulo(a, b value.Value) value.Value {
	checkDivisor("mod", b)
	if !bothSmall(a, b) {
		return large((*big.Int).Mod, a, b)
	}
	rest := a.Int() % b.Int()
	if rest < 0 {
		rest += int64(magnitude(b.Int()))
	}
	return value.Int(rest)
}

func negate(a value.Value) value.Value {
	if a.Kind() == value.KindFloat {
		return value.Float(-a.Float())
	}
	return subtract(value.Int(0), a)
}
