package document

import (
	"encoding/json"
	"strings"
)

// bareKey has the characters of a TOML key that needs no quotes.
const bareKey = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-"

// JSON returns the node as JSON on one line.
func (n *Node) JSON() string {
	return n.format(",", func(name string) string { return Quote(name) + ":" })
}

// TOML returns the node as a TOML value on one line.
func (n *Node) TOML() string {
	return n.format(", ", func(name string) string {
		if name == "" || strings.Trim(name, bareKey) != "" {
			name = Quote(name)
		}
		return name + " = "
	})
}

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
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		return `"` + text + `"`
	}
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return strings.ReplaceAll(strings.TrimSpace(quoted.String()), "\x7F", `\u007f`)
}
