// Package document reads TOML files, such as a manifest or a lab file, into trees that keep
// their positions, and collects what is wrong with them.
package document

import "fmt"

// Kind says what a Node holds.
type Kind uint8

// The kinds of node.
const (
	Null Kind = iota
	Bool
	Integer
	Float
	Text
	Word // typed without quotes, so it is whatever the type asks for
	Date
	Array
	Table
)

// Node is plain data with its place in the input.
type Node struct {
	Kind    Kind
	Offset  int
	Text    string // a scalar as it was written, without quotes
	Elems   []*Node
	Members []Member
}

// Member is a key of a table and its value.
type Member struct {
	Name   string
	Offset int
	Value  *Node
}

// Get returns the value of a table's key, or nil.
func (n *Node) Get(name string) *Node {
	for _, member := range n.Members {
		if member.Name == name {
			return member.Value
		}
	}
	return nil
}

// Subtable returns the table under a key, and adds it if it is new.
func (n *Node) Subtable(name string, offset int) *Node {
	table := n.Get(name)
	if table == nil {
		table = &Node{Kind: Table, Offset: offset}
		n.Members = append(n.Members, Member{name, offset, table})
	}
	return table
}

// String describes the node for an error message.
func (n *Node) String() string {
	switch n.Kind {
	case Null:
		return "null"
	case Text, Word:
		return fmt.Sprintf("%.60q", n.Text)
	case Array:
		return "an array"
	case Table:
		return "a table"
	}
	return fmt.Sprintf("%.60s", n.Text)
}
