package document

import (
	"regexp"
	"sort"
	"strings"
	"sync"
)

// habits finds what people write and TOML refuses. Strings and comments are matched only to be passed over.
var habits = sync.OnceValue(func() *regexp.Regexp {
	const (
		skipped = `"""(?s:\\.|.)*?"""|'''(?s:.)*?'''|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*`
		space   = `([^\P{Zs} ])`
		answer  = `=[\t\p{Zs}]*((?i:true|false|yes|no|y|n))\b`
		curly   = `([“”„‘’])`
	)
	return regexp.MustCompile(skipped + "|" + space + "|" + answer + "|" + curly)
})

// tidied is a file's text as strict TOML, with the way back to the file's own offsets.
type tidied struct {
	text   []byte
	shifts []shift
	curly  int // the offset of the first curly quote, or -1
}

// shift says that from offset in the tidied text on, the file's own offsets are greater by delta.
type shift struct{ offset, delta int }

// tidy turns non-breaking spaces into plain ones, and quotes answers such as Yes, N and TRUE.
func tidy(text string) tidied {
	t, copied := tidied{curly: -1}, 0
	for _, m := range habits().FindAllStringSubmatchIndex(text, -1) {
		var replacement string
		switch {
		case m[2] >= 0:
			replacement = " "
		case m[4] >= 0:
			if replacement = strings.ToLower(text[m[4]:m[5]]); replacement != "true" && replacement != "false" {
				replacement = `"` + text[m[4]:m[5]] + `"`
			}
			replacement = "=" + strings.Repeat(" ", m[4]-m[0]-1) + replacement
		case m[6] >= 0 && t.curly < 0:
			t.curly = m[6]
			continue
		default:
			continue
		}
		t.text = append(append(t.text, text[copied:m[0]]...), replacement...)
		copied = m[1]
		t.shifts = append(t.shifts, shift{len(t.text), copied - len(t.text)})
	}
	t.text = append(t.text, text[copied:]...)
	return t
}

// original returns the file's own offset for one in the tidied text.
func (t tidied) original(offset int) int {
	if i := sort.Search(len(t.shifts), func(i int) bool { return t.shifts[i].offset > offset }); i > 0 {
		return offset + t.shifts[i-1].delta
	}
	return offset
}

func (t tidied) restore(n *Node) {
	n.Offset = t.original(n.Offset)
	for _, elem := range n.Elems {
		t.restore(elem)
	}
	for i := range n.Members {
		n.Members[i].Offset = t.original(n.Members[i].Offset)
		t.restore(n.Members[i].Value)
	}
}
