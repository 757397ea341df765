package value

// Limits on one value, far above real use, so that runaway growth is an error and not a crash.
const (
	MaxStringLength = 64 << 20
	MaxListLength   = 32 << 20
	maxIntegerBits  = 1 << 20
	maxDepth        = 50_000
	// maxParts counts a part each time it occurs, although it may be stored only once.
	maxParts = 128 << 20
)

func checkLength(n, limit int) {
	if n > limit {
		Failf("a value of %d elements is over the limit of %d", n, limit)
	}
}

// Freeze shares v at every depth, which makes it safe to use from several goroutines.
// It faults if v is too deep or too large to walk. What is frozen already costs nothing more.
func (v Value) Freeze() Value {
	if !v.isStructured() && !v.hasOperands() || v.object().depth > 0 {
		return v
	}
	depth, parts := 0, 1
	for _, elem := range v.Elems() {
		if parts++; elem.isStructured() || elem.hasOperands() {
			inner := elem.Freeze().object()
			depth, parts = max(depth, int(inner.depth)), min(parts+int(inner.parts), maxParts+1)
		}
	}
	if depth >= maxDepth || parts > maxParts {
		Failf("a value nested more than %d deep, or with more than %d parts, is over the limit", maxDepth, maxParts)
	}
	o := v.object()
	o.shared, o.depth, o.parts = true, uint16(depth+1), uint32(parts)
	return v
}
