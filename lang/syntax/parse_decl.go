package syntax

// qualifiers is what may precede the type in a declaration.
type qualifiers struct {
	Sort
	Modifiers
}

// qualifiers takes the modifiers on either side of template, as editions of the standard differ.
func (p *parser) qualifiers() (q qualifiers) {
	p.modifiers(&q.Modifiers)
	q.Sort = p.sort()
	p.modifiers(&q.Modifiers)
	return q
}

func (p *parser) sort() Sort {
	if p.accept("omit") {
		return Sort{Template: true, Restriction: "omit"}
	}
	sort := Sort{Template: p.accept("template")}
	if sort.Template && p.accept("(") {
		if !p.is("omit") && !p.is("value") && !p.is("present") {
			p.expected(`"omit", "value" or "present"`)
		}
		sort.Restriction = p.next()
		p.expect(")")
	}
	return sort
}

func (p *parser) modifiers(m *Modifiers) {
	for p.kind == modifierToken {
		var flag *bool
		switch p.text {
		case "@lazy":
			flag = &m.Lazy
		case "@fuzzy":
			flag = &m.Fuzzy
		case "@deterministic":
			flag = &m.Deterministic
		case "@abstract":
			flag = &m.Abstract
		case "@control":
			flag = &m.Control
		default:
			return
		}
		if *flag {
			p.fail(p.at, "%s is given twice", p.text)
		}
		if *flag = true; m.Lazy && m.Fuzzy {
			p.fail(p.at, "@lazy and @fuzzy exclude each other")
		}
		p.next()
	}
}

// valueDef parses what follows word.
func (p *parser) valueDef(word string) *ValueDef {
	def := &ValueDef{Word: word}
	if word == "var" || word == "modulepar" {
		q := p.qualifiers()
		def.Sort, def.Modifiers = q.Sort, q.Modifiers
	}
	isPort := word == "port" || word == "pco"
	if inferred := p.kind == nameToken && p.peek(1) == ":=" && !isPort; !inferred && word != "timer" {
		def.Type = p.typeExpr()
	}
	def.Names = commaList(p, func(p *parser) *Declarator {
		d := &Declarator{Name: p.name(), Dims: p.dimensions()}
		switch {
		case !isPort && p.accept(":="):
			d.Init = p.expr()
		case word == "const", def.Type == nil && word != "timer":
			p.expected(`":="`)
		}
		return d
	})
	return def
}

func (p *parser) dimensions() (dims []Expr) {
	for p.is("[") && !p.atGuard(false) {
		if len(dims) == maxNesting {
			p.fail(p.at, "more than %d dimensions", maxNesting)
		}
		open := p.expect("[")
		dims = append(dims, p.rangeOrExpr())
		p.close(open, `"]"`)
	}
	return dims
}

func (p *parser) params() []*Param { return enclosed(p, "(", true, (*parser).param) }

func (p *parser) param() *Param {
	start, param := p.at, &Param{}
	if p.is("in") || p.is("out") || p.is("inout") {
		param.Direction = p.next()
	}
	q := p.qualifiers()
	param.Sort, param.Modifiers = q.Sort, q.Modifiers
	p.accept("port") // early editions wrote it before a port type
	param.Type, param.Name, param.Dims = p.typeExpr(), p.name(), p.dimensions()
	if p.is("..") && p.peek(1) == "." {
		p.unsupported("variadic parameters")
	}
	if p.accept(":=") {
		param.Default = p.expr()
	} else if p.accept("in") {
		param.Family = p.list(p.at, "")
	}
	param.Span = p.span(start)
	return param
}

// result is what follows return in a function's head.
type result struct {
	Sort
	Type Expr
	Dims []Expr
}

func (p *parser) result() result {
	return result{Sort: p.sort(), Type: p.typeBeforeDimensions(), Dims: p.dimensions()}
}
