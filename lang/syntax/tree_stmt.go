package syntax

// Stmt is a statement: one of the types in this file, an Assign, an Op or a Call,
// or a local ValueDef or TemplateDef.
type Stmt interface{ Node }

// Block is { Stmts }.
type Block struct {
	Span
	Stmts []Stmt
}

// If is if (Cond) Then else Else, where Else is nil, a Block or an If.
type If struct {
	Span
	Cond Expr
	Then *Block
	Else Stmt
}

// For is for (Init; Cond; Post) Body.
type For struct {
	Span
	Init, Post Stmt
	Cond       Expr
	Body       *Block
}

// While is while (Cond) Body, or do Body while (Cond).
type While struct {
	Span
	Cond      Expr
	Body      *Block
	BodyFirst bool
}

// Switch is select (X) or select union (X).
type Switch struct {
	Span
	Union bool
	X     Expr
	Cases []*Case
}

// Case is case (Choices) Body; case else has no Choices.
type Case struct {
	Span
	Choices []Expr
	Body    *Block
}

// Jump is break, continue, repeat, goto Label, or label Label.
type Jump struct {
	Span
	Word  string
	Label *Ident
}

// Return is return X; X may be nil.
type Return struct {
	Span
	X Expr
}

// Alt is alt or interleave { Locals Branches }, and also the body of an altstep.
type Alt struct {
	Span
	Interleave bool
	NoDefault  bool
	Locals     []Stmt
	Branches   []*Branch
}

// Branch is [Guard] Event Body. [else] has no Event. Guard and Body may be nil.
type Branch struct {
	Span
	Guard, Event Expr
	Body         *Block
}

// Par is par { Name Body … }.
type Par struct {
	Span
	Branches []*ParBranch
}

// ParBranch is one component of a Par.
type ParBranch struct {
	Name *Ident
	Body *Block
}

// Sync is sync Name.
type Sync struct {
	Span
	Name *Ident
}

// Amble is preamble Body or postamble Body.
type Amble struct {
	Span
	Word string
	Body *Block
}
