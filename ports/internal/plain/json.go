package plain

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ParseJSON reads one JSON value.
func ParseJSON(data []byte) (*Node, *Problem) {
	for offset := 0; offset < len(data); {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size == 1 {
			return nil, Problemf(offset, "not JSON: the text is not UTF-8")
		}
		offset += size
	}
	// This also bounds the depth.
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
		return nil, Problemf(max(int(syntax.Offset)-1, 0), "not JSON: %v", syntax)
	}
	r := jsonReader{json.NewDecoder(bytes.NewReader(data)), data}
	r.UseNumber()
	return r.node()
}

// jsonReader reads text that is known to be valid.
type jsonReader struct {
	*json.Decoder
	data []byte
}

func (r jsonReader) node() (*Node, *Problem) {
	n := &Node{Offset: len(r.data) - len(bytes.TrimLeft(r.data[r.InputOffset():], " \t\r\n,:"))}
	token, _ := r.Token()
	switch token := token.(type) {
	case bool:
		n.Kind, n.Text = Bool, strconv.FormatBool(token)
	case string:
		n.Kind, n.Text = Text, token
	case json.Number:
		if n.Kind, n.Text = Integer, token.String(); strings.ContainsAny(n.Text, ".eE") {
			n.Kind = Float
		}
	case json.Delim:
		if n.Kind = Array; token == '{' {
			n.Kind = Table
		}
		return n, r.contents(n)
	}
	return n, nil
}

func (r jsonReader) contents(n *Node) *Problem {
	var items []*Node
	for r.More() {
		item, problem := r.node()
		if problem != nil {
			return problem
		}
		items = append(items, item)
	}
	_, _ = r.Token()
	if n.Kind == Array {
		n.Elems = items
		return nil
	}
	seen := map[string]bool{}
	for i := 0; i < len(items); i += 2 {
		key := items[i]
		if seen[key.Text] {
			return Problemf(key.Offset, "the key %s appears twice", key)
		}
		seen[key.Text] = true
		n.Members = append(n.Members, Member{key.Text, key.Offset, items[i+1]})
	}
	return nil
}

// JSON returns the node as JSON on one line.
func (n *Node) JSON() string {
	return n.format(",", func(name string) string { return Quote(name) + ":" })
}

// TOML returns the node as a TOML value on one line. Its keys must be identifiers.
func (n *Node) TOML() string { return n.format(", ", func(name string) string { return name + " = " }) }

func (n *Node) format(comma string, key func(name string) string) string {
	var parts []string
	switch n.Kind {
	case Null:
		return "null"
	case Text, Word:
		return Quote(n.Text)
	case Array:
		for _, elem := range n.Elems {
			parts = append(parts, elem.format(comma, key))
		}
		return "[" + strings.Join(parts, comma) + "]"
	case Table:
		for _, member := range n.Members {
			parts = append(parts, key(member.Name)+member.Value.format(comma, key))
		}
		return "{" + strings.Join(parts, comma) + "}"
	}
	return n.Text
}

// Quote returns a string that both JSON and TOML read.
func Quote(text string) string {
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return strings.ReplaceAll(strings.TrimSpace(quoted.String()), "\x7F", `\u007f`)
}
