package syntax

import "strings"

type tokenKind uint8

const (
	endToken tokenKind = iota
	nameToken
	keywordToken
	symbolToken    // punctuation or an operator
	modifierToken  // @lazy
	intToken       // 12
	floatToken     // 1.5E3
	textToken      // "abc"
	binaryToken    // '01'B, '0A'H or '0A'O
	codePointToken // U+0041, inside char(…)
	commentToken
	invalidToken // the scanner has reported it
)

// token holds no pointers, so that a large file's tokens cost the garbage collector nothing.
type token struct {
	kind       tokenKind
	startsLine bool
	start, end int32
	closer     int32 // for an opening bracket, the index of the token that closes it, or 0
}

type wordSet map[string]bool

func words(list string) wordSet {
	set := wordSet{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

// keywords is table A.3 of ES 201 873-1. Words that later editions added (checkstate, conjunct, implies)
// and those of the compact forms are recognised by their place, so they remain usable as names.
var keywords = words(`action activate address alive all alt altstep and and4b any anytype bitstring boolean
	break call case catch char charstring check clear complement component connect const continue control
	create deactivate decmatch default disconnect display do done else encode enumerated error except
	exception execute extends extension external fail false float for friend from function getcall getreply
	getverdict goto group halt hexstring if ifpresent import in inconc infinity inout integer interleave kill
	killed label language length log map match message mixed mod modifies module modulepar mtc noblock none
	not not_a_number not4b nowait null octetstring of omit on optional or or4b out override param pass
	pattern permutation port present private procedure public raise read receive record recursive rem repeat
	reply return running runs select self send sender set setencode setverdict signature start stop subset
	superset system template testcase timeout timer to trigger true type union universal unmap value valueof
	var variant verdict verdicttype while with xor xor4b`)

var (
	typeWords = words(`address anytype bitstring boolean charstring default float hexstring integer
		octetstring timer universal verdicttype`)
	// selectorWords may follow a dot, as may typeWords.
	selectorWords = words(`label control from to encode variant display extension optional`)
	macros        = words(`__MODULE__ __FILE__ __BFILE__ __LINE__ __SCOPE__`)

	// globalWords start a definition that cannot stand inside another.
	globalWords     = words(`module group import type function altstep testcase modulepar signature external`)
	definitionWords = words(`module group import type function altstep testcase modulepar signature external
		const template control public private friend pco`)
	statementWords = words(`var const template timer if for while do select alt interleave return break continue
		repeat goto label log action setverdict execute connect disconnect map unmap activate deactivate stop
		kill par sync preamble postamble`)

	// extensionModifiers belong to the extension packages.
	extensionModifiers = words(`@dynamic @final @trait @property @internal @get @set @update`)
)

// IsKeyword reports whether name is reserved.
func IsKeyword(name string) bool { return keywords[name] }
