package value

// Verdict is a value of verdicttype. A greater one is worse.
type Verdict uint8

// The verdicts, in the order in which they override each other.
const (
	None Verdict = iota
	Pass
	Inconc
	Fail
	Error
)

var verdictNames = [...]string{"none", "pass", "inconc", "fail", "error"}

func (v Verdict) String() string { return verdictNames[v] }

// Value returns the verdict as a value of the language.
func (v Verdict) Value() Value { return tagged(KindVerdict, nil, int64(v)) }

// Verdict returns the verdict that v holds.
func (v Value) Verdict() Verdict { return Verdict(v.number()) }

// ParseVerdict returns the verdict of that name.
func ParseVerdict(name string) (Verdict, bool) {
	for verdict, known := range verdictNames {
		if known == name {
			return Verdict(verdict), true
		}
	}
	return None, false
}
