package syntax

// altBody parses the braces of an alt, an interleave or an altstep.
func (p *parser) altBody(start int, alt *Alt) *Alt {
	p.items(func() {
		switch p.text {
		case ";":
			p.next()
		case "var", "const", "timer", "template":
			if len(alt.Branches) > 0 {
				p.fail(p.at, "local definitions must come before the first branch")
			}
			if alt.Locals = append(alt.Locals, p.local()); !p.is("[") {
				p.terminator()
			}
		default:
			if alt.Interleave && p.is("[") && p.peek(1) != "]" {
				p.errorf(p.at+1, "a branch of an interleave can have neither a guard nor else")
			}
			alt.Branches = append(alt.Branches, p.branch())
		}
	})
	alt.Span = p.span(start)
	return alt
}

func (p *parser) branch() *Branch {
	start, branch := p.at, &Branch{}
	if !p.accept("[") {
		p.expected(`"[" to start a branch`)
	}
	isElse := p.accept("else")
	if !isElse && !p.is("]") {
		branch.Guard = p.expr()
	}
	p.close(start, `"]"`)
	if !isElse {
		branch.Event = p.event()
	}
	if p.is(";") && p.peek(1) == "{" {
		p.next()
	}
	if isElse || p.is("{") {
		branch.Body = p.block()
	}
	branch.Span = p.span(start)
	return branch
}

// event parses something that can be waited for.
func (p *parser) event() Expr {
	start := p.at
	if p.is("@nodefault") {
		p.fail(start, "@nodefault can stand only before a statement of its own, or after alt or interleave")
	}
	const wanted = "an altstep or an operation that waits, such as receive, timeout or done"
	if p.kind == symbolToken {
		p.expected(wanted)
	}
	switch x := p.operand().(type) {
	case *Call:
		return x
	case *Op:
		if operationOf(x).use&asEvent == 0 {
			p.fail(start, "expected %s, found %s", wanted, x.Name.Name)
		}
		return x
	case *Select, *Quantified:
		p.unfinishedStatement(start)
	}
	p.seek(start)
	p.expected(wanted)
	return nil
}

// compactStatement parses par, sync, preamble or postamble. It returns nil where their words are plain names.
func (p *parser) compactStatement() Stmt {
	start := p.at
	switch {
	case p.is("sync") && p.tokenAt(start+1).kind == nameToken:
		p.next()
		name := p.name()
		return &Sync{Span: p.span(start), Name: name}
	case (p.is("preamble") || p.is("postamble")) && p.peek(1) == "{":
		word, body := p.next(), p.block()
		return &Amble{Span: p.span(start), Word: word, Body: body}
	case p.is("par") && p.peek(1) == "{":
		p.next()
		par := &Par{}
		p.items(func() {
			par.Branches = append(par.Branches, &ParBranch{Name: p.name(), Body: p.block()})
			p.accept(";")
		})
		par.Span = p.span(start)
		return par
	}
	return nil
}
