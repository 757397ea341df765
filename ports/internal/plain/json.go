package plain

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"tandem/lang/source/document"
)

// ParseJSON reads one JSON value.
func ParseJSON(data []byte) (*document.Node, *Problem) {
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

func (r jsonReader) node() (*document.Node, *Problem) {
	n := &document.Node{Offset: len(r.data) - len(bytes.TrimLeft(r.data[r.InputOffset():], " \t\r\n,:"))}
	token, _ := r.Token()
	switch token := token.(type) {
	case bool:
		n.Kind, n.Text = document.Bool, strconv.FormatBool(token)
	case string:
		n.Kind, n.Text = document.Text, token
	case json.Number:
		if n.Kind, n.Text = document.Integer, token.String(); strings.ContainsAny(n.Text, ".eE") {
			n.Kind = document.Float
		}
	case json.Delim:
		if n.Kind = document.Array; token == '{' {
			n.Kind = document.Table
		}
		return n, r.contents(n)
	}
	return n, nil
}

func (r jsonReader) contents(n *document.Node) *Problem {
	var items []*document.Node
	for r.More() {
		item, problem := r.node()
		if problem != nil {
			return problem
		}
		items = append(items, item)
	}
	_, _ = r.Token()
	if n.Kind == document.Array {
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
		n.Members = append(n.Members, document.Member{Name: key.Text, Offset: key.Offset, Value: items[i+1]})
	}
	return nil
}
