package ir

// Operands returns what x is computed from, some of which may be nil, if x depends on nothing else
// and changes nothing. References and calls are not of that sort.
func Operands(x Expr) (operands []Expr, pure bool) {
	switch x := x.(type) {
	case *Const:
		return nil, true
	case *Check:
		return []Expr{x.X}, true
	case *Apply:
		return x.Operands, true
	case *Field:
		return []Expr{x.X}, true
	case *Index:
		return []Expr{x.X, x.Index}, true
	case *Unary:
		return []Expr{x.X}, true
	case *Binary:
		return []Expr{x.X, x.Y}, true
	case *Modified:
		return []Expr{x.Base, x.Body}, true
	case *Mechanism:
		return x.Operands, true
	case *AllFrom:
		return []Expr{x.X}, true
	case *Decmatch:
		return []Expr{x.X, x.Format}, true
	case *Predefined:
		return x.Args, !x.Func.Impure && x.Type != nil
	case *Compound:
		for _, e := range x.Elems {
			operands = append(operands, e.Key, e.Value)
		}
		return operands, true
	case *Pattern:
		for _, part := range x.Parts {
			operands = append(operands, part.X)
		}
		return operands, true
	}
	return nil, false
}
