package check

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"tandem/lang/ir"
	"tandem/lang/syntax"
	"tandem/lang/types"
	"tandem/lang/value"
)

// The tables of the operations, and clauses 19.11 and 23 to 26: log, timers, verdicts, action and execute.

// operation describes an operation that does not wait.
type operation struct {
	minArgs, maxArgs int
	traits           []trait
	check            func(*context, *syntax.Op, slot) ir.Expr
}

const many = 1 << 30

var (
	operations map[string]operation
	// events are the operations that wait, and statements those that are neither that nor an expression.
	events     map[string]func(*context, *syntax.Op) *ir.Branch
	statements map[string]func(*context, *syntax.Op) ir.Stmt
)

// The tables are filled here because their entries refer back to them.
func init() {
	effect, inTest := []trait{hasSideEffect}, []trait{hasSideEffect, needsTest}
	defaults := []trait{hasSideEffect, changesDefaults}
	operations = map[string]operation{
		"match":   {2, 2, nil, (*context).match},
		"valueof": {1, 1, nil, (*context).valueOf},
		"omit":    {1, 1, nil, (*context).restriction},
		"present": {1, 1, nil, (*context).restriction},

		"log":        {1, many, nil, saying(ir.Log)},
		"action":     {1, many, effect, saying(ir.Action)},
		"setverdict": {1, many, inTest, (*context).setVerdict},
		"getverdict": {0, 0, []trait{needsTest}, (*context).getVerdict},
		"execute":    {1, 3, []trait{hasSideEffect, needsControl}, (*context).execute},
		"activate":   {1, 1, defaults, (*context).activate},
		"deactivate": {0, 1, defaults, (*context).deactivate},

		"create":     {0, 2, inTest, (*context).create},
		"connect":    {2, 2, inTest, configuring(ir.Connect)},
		"map":        {2, 2, inTest, configuring(ir.Map)},
		"disconnect": {0, 2, inTest, configuring(ir.Disconnect)},
		"unmap":      {0, 2, inTest, configuring(ir.Unmap)},

		"start":      {0, 1, effect, (*context).start},
		"stop":       {0, many, effect, (*context).stop},
		"kill":       {0, 0, inTest, (*context).stop},
		"running":    {0, 0, effect, (*context).running},
		"alive":      {0, 0, inTest, (*context).running},
		"read":       {0, 0, effect, (*context).readTimer},
		"send":       {1, 1, inTest, (*context).send},
		"clear":      {0, 0, inTest, controlling(ir.ClearPort)},
		"halt":       {0, 0, inTest, controlling(ir.HaltPort)},
		"checkstate": {1, 1, inTest, (*context).checkState},
		"setencode":  {2, 2, inTest, (*context).setEncode},
	}
	events = map[string]func(*context, *syntax.Op) *ir.Branch{
		"receive": receiving(ir.Receive), "trigger": receiving(ir.Trigger), "check": receiving(ir.CheckPort),
		"timeout": (*context).timeout, "done": terminating(ir.Done), "killed": terminating(ir.Killed),
	}
	statements = map[string]func(*context, *syntax.Op) ir.Stmt{
		"call": (*context).callComponent, "expect": (*context).expect, "quiet": (*context).expect,
	}
}

func operationNames() []string {
	return slices.Concat(slices.Collect(maps.Keys(operations)), slices.Collect(maps.Keys(events)), slices.Collect(maps.Keys(statements)))
}

func (c *context) operationStmt(x *syntax.Op) ir.Stmt {
	name := x.Name.Name
	if call := c.asQualifiedCall(x); call != nil {
		return c.callStmt(call)
	}
	if waiting := events[name]; waiting != nil {
		return &ir.Alt{At: at(x), Branches: []*ir.Branch{waiting(c, x)}, NoDefault: x.NoDefault}
	}
	if x.NoDefault {
		c.errorf(x, "@nodefault is allowed only before a statement that waits")
	}
	if statement := statements[name]; statement != nil {
		return statement(c, x)
	}
	if name == "unmap" && len(x.Args) == 2 && !isEndpoint(x.Args[0]) {
		return c.removeKey(x)
	}
	checked := c.operation(x, slot{})
	if t := typeOf(checked); t != nil && t.Kind != types.Invalid && name != "activate" && name != "execute" && name != "create" && x.Redirect == nil {
		c.errorf(x, "the result of %s is not used", name)
	}
	return do(checked)
}

func (c *context) operation(x *syntax.Op, want slot) ir.Expr {
	name := x.Name.Name
	op := operations[name]
	switch call := c.asQualifiedCall(x); {
	case call != nil:
		return c.call(call, want)
	case events[name] != nil || statements[name] != nil:
		return c.bad(x.Name, "%s is a statement, and cannot be part of an expression", name)
	case op.check == nil:
		return c.bad(x.Name, "the procedure-based operation %s is not supported", name)
	case !c.takes(x, op.minArgs, op.maxArgs):
		return invalid(x.Pos())
	}
	if x.Redirect != nil && name != "running" && name != "alive" {
		c.errorf(x.Redirect, "%s has nothing to redirect", name)
	}
	c.note(x, name, op.traits...)
	return op.check(c, x, want)
}

// takes checks the number of an operation's arguments.
func (c *context) takes(x *syntax.Op, least, most int) bool {
	switch {
	case len(x.Args) < least:
		c.errorf(x.Name, "too few arguments: %s takes at least %d", x.Name.Name, least)
	case len(x.Args) > most:
		c.errorf(x.Args[most], "too many arguments: %s takes at most %d", x.Name.Name, most)
	default:
		return true
	}
	return false
}

// argumentAt returns an argument, or nil if there are not that many.
func argumentAt(x *syntax.Op, i int) syntax.Expr {
	if i < len(x.Args) && !isNotUsed(x.Args[i]) {
		return x.Args[i]
	}
	return nil
}

// subject is the checked target of an operation.
type subject struct {
	ir.Target
	kind types.Kind  // Component, Port or Timer; Invalid after an error
	typ  *types.Type // of one of them; nil for any and all
	dims []*types.Type
}

var quantifiedKinds = map[string]types.Kind{"port": types.Port, "timer": types.Timer, "component": types.Component}

// subjectOf checks what x applies to: one of kinds, with One or one of scopes.
func (c *context) subjectOf(x *syntax.Op, scopes []ir.Scope, kinds ...types.Kind) subject {
	var s subject
	one := x.Target
	if many, ok := x.Target.(*syntax.Quantified); ok {
		one, s.kind, s.Scope = many.X, quantifiedKinds[many.Of], ir.AnyFrom
		if one == nil {
			s.Scope = map[string]ir.Scope{"any": ir.Any, "all": ir.All}[many.Word]
		}
	}
	if one != nil {
		s.X = c.value(one, nil)
		for s.typ = typeOf(s.X); s.Scope == ir.AnyFrom && (s.typ.Kind == types.Array || s.typ.Kind == types.RecordOf); s.typ = s.typ.Elem {
			s.dims = append(s.dims, s.typ)
		}
		s.kind = s.typ.Kind
	}
	switch {
	case x.Target == nil:
		c.errorf(x, "%s needs a %s before it", x.Name.Name, kinds[0])
	case s.kind == types.Invalid:
	case c.fn == nil:
		c.errorf(x, "%s is allowed only in a behaviour", x.Name.Name)
	case !slices.Contains(kinds, s.kind) || s.Scope != ir.One && !slices.Contains(scopes, s.Scope):
		c.errorf(x.Target, "%s cannot be applied to %s", x.Name.Name, describeSubject(x.Target, s))
	case s.Scope == ir.AnyFrom && s.dims == nil:
		c.errorf(x.Target, "any from needs an array")
	default:
		c.noteSubject(x, s)
		s.Index = c.indexRedirect(x.Redirect, s)
		return s
	}
	return subject{}
}

func describeSubject(x syntax.Expr, s subject) string {
	if s.Scope == ir.One {
		return x.Text() + ", which is " + describeType(s.typ)
	}
	return x.Text()
}

func (c *context) noteSubject(x *syntax.Op, s subject) {
	if s.kind != types.Timer {
		c.note(x, x.Name.Name, needsTest)
	}
	if s.kind == types.Port && s.X == nil {
		c.note(x, x.Target.Text(), watchesAllPorts)
	}
}

func (c *context) indexRedirect(r *syntax.Redirect, s subject) *ir.Store {
	if r == nil || r.Index == nil {
		return nil
	}
	if s.Scope != ir.AnyFrom {
		c.errorf(r.Index, "@index is allowed only with any from")
		return nil
	}
	held := integerType
	if len(s.dims) > 1 {
		held = &types.Type{Kind: types.Array, Elem: integerType, Size: len(s.dims)}
	}
	store := c.store(r.Index, heldAt(r.Index, held))
	c.requireIndexRange(r.Index, typeOf(store.Target), s.dims)
	return store
}

// requireIndexRange refuses a variable that cannot hold every index of the array.
func (c *context) requireIndexRange(x syntax.Expr, t *types.Type, dims []*types.Type) {
	if t.Kind.IsList() {
		t = t.Elem
	}
	for _, dim := range dims {
		for _, index := range []int{dim.Low, dim.Low + max(dim.Size, 1) - 1} {
			if t.Kind == types.Integer && value.Conforms(value.Int(int64(index)), t) != nil {
				c.errorf(x, "%s cannot hold the index %d", x.Text(), index)
				return
			}
		}
	}
}

// refuseRedirects reports the parts of a redirect that an operation does not have, out of value, sender and verdict.
func (c *context) refuseRedirects(x *syntax.Op, allowed ...string) {
	if r := x.Redirect; r != nil {
		for word, used := range map[string]bool{"value": r.Values != nil, "sender": r.Sender != nil, "verdict": r.Verdict != nil} {
			if used && !slices.Contains(allowed, word) {
				c.errorf(r, "%s cannot redirect a %s", x.Name.Name, word)
			}
		}
	}
}

func (c *context) timeout(x *syntax.Op) *ir.Branch {
	c.takes(x, 0, 0)
	c.refuseRedirects(x)
	c.note(x, "timeout", hasSideEffect, waits)
	s := c.subjectOf(x, []ir.Scope{ir.Any, ir.AnyFrom}, types.Timer)
	return &ir.Branch{At: at(x), Text: x.Text(), Kind: ir.Timeout, Target: s.Target}
}

func (c *context) readTimer(x *syntax.Op, _ slot) ir.Expr {
	return &ir.Op{Info: info(x, floatType), Code: ir.ReadTimer, Target: c.subjectOf(x, nil, types.Timer).Target}
}

// items checks what is written to the log. A variable need not be initialised for that.
func (c *context) items(args []syntax.Expr) []ir.Expr {
	items := make([]ir.Expr, len(args))
	for i, arg := range args {
		if name, ok := arg.(*syntax.Ident); ok && c.needsContext(arg) && c.enumerationWith(name.Name) != nil {
			items[i] = c.probe(arg, c.enumerationWith(name.Name))
		} else {
			items[i] = c.probe(arg, nil)
		}
	}
	return items
}

func saying(code ir.Opcode) func(*context, *syntax.Op, slot) ir.Expr {
	return func(c *context, x *syntax.Op, _ slot) ir.Expr {
		args := x.Args
		// The items of action are joined with &, whatever their types.
		for code == ir.Action {
			joined, ok := args[0].(*syntax.Binary)
			if !ok || joined.Op != "&" {
				break
			}
			args = append([]syntax.Expr{joined.X, joined.Y}, args[1:]...)
		}
		return &ir.Op{Info: info(x, nil), Code: code, Args: c.items(args)}
	}
}

func (c *context) setVerdict(x *syntax.Op, _ slot) ir.Expr {
	verdict := c.value(x.Args[0], verdictType)
	if known, ok := verdict.(*ir.Const); ok && known.Value.Verdict() == value.Error {
		c.errorf(x.Args[0], "setverdict cannot set error; testcase.stop does")
	}
	reasons := c.items(x.Args[1:])
	for i, reason := range reasons {
		if match, ok := reason.(*ir.Match); ok {
			reasons[i] = &ir.Apply{Info: ir.Info{Pos: match.Pos, Type: textType}, Operands: []ir.Expr{match.X, match.Template}, Func: explainMatch}
		}
	}
	return &ir.Op{Info: info(x, nil), Code: ir.SetVerdict, Args: append([]ir.Expr{verdict}, reasons...)}
}

// explainMatch is match as a reason, which names the fields that differ.
func explainMatch(args []value.Value) value.Value {
	var texts []string
	for _, difference := range value.Diff(args[0], args[1]) {
		texts = append(texts, difference.String())
	}
	return value.Text(cmp.Or(strings.Join(texts, "; "), "true"))
}

func (c *context) getVerdict(x *syntax.Op, _ slot) ir.Expr {
	return &ir.Op{Info: info(x, verdictType), Code: ir.GetVerdict}
}

func (c *context) execute(x *syntax.Op, _ slot) ir.Expr {
	fn, args := c.behaviourCall(x.Args[0], "execute", ir.Testcase)
	if fn == nil {
		return invalid(x.Pos())
	}
	return &ir.Op{Info: info(x, verdictType), Code: ir.Execute, Args: []ir.Expr{c.bind(x.Args[0], fn, args), c.duration(argumentAt(x, 1)), c.host(argumentAt(x, 2))}}
}

// host checks the host of execute or create, which may be nil.
func (c *context) host(x syntax.Expr) ir.Expr {
	if x == nil {
		return nil
	}
	return c.value(x, charsType)
}

// removeKey checks unmap(map, key) (clause 6.2.15.3).
func (c *context) removeKey(x *syntax.Op) ir.Stmt {
	m := c.target(x.Args[0])
	if kindOf(m) != types.Map {
		if !isInvalid(m) {
			c.errorf(x.Args[0], "unmap needs ports written component:port, or a map and a key")
		}
		return do(m)
	}
	remove := func(args []value.Value) value.Value { return value.WithoutKey(args[0], args[1]) }
	return &ir.Assign{At: at(x), Target: m, Value: c.apply(*m.Head(), remove, c.fit(m, slot{}), c.value(x.Args[1], typeOf(m).Key))}
}
