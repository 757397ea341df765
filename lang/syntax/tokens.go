package syntax

import (
	"maps"
	"slices"

	"tandem/lang/source"
)

// Token is a word, symbol, literal or comment, for tools that work on the text.
type Token struct {
	Text   string
	Offset int
	// StartsLine says that a line end, which may stand for a semicolon, lies between it and the last token that is no comment.
	StartsLine bool

	kind tokenKind
}

// End returns the offset just past the token.
func (t Token) End() int { return t.Offset + len(t.Text) }

// IsComment reports whether the token is a comment that has an end.
func (t Token) IsComment() bool { return t.kind == commentToken }

// IsWord reports whether the token is a name or a keyword.
func (t Token) IsWord() bool { return t.kind == nameToken || t.kind == keywordToken }

// IsSymbol reports whether the token is punctuation or an operator.
func (t Token) IsSymbol() bool { return t.kind == symbolToken }

// Tokens cuts a file as the parser does. What the scanner refuses is a token too, so only white space is left out.
func Tokens(file *source.File) []Token {
	s := scan(file)
	all := make([]Token, 0, len(s.tokens)+len(s.comments))
	add := func(t token) {
		all = append(all, Token{Text: file.Text[t.start:t.end], Offset: int(t.start), StartsLine: t.startsLine, kind: t.kind})
	}
	for _, t := range s.tokens {
		for ; len(s.comments) > 0 && s.comments[0].start < t.start; s.comments = s.comments[1:] {
			add(s.comments[0])
		}
		if t.kind != endToken {
			add(t)
		}
	}
	return all
}

// Keywords returns the reserved words, and the words that start a compact form, in order.
func Keywords() []string {
	all := maps.Clone(keywords)
	maps.Copy(all, words("pco requires par sync preamble postamble"))
	return slices.Sorted(maps.Keys(all))
}
