// Package syntax turns source text into a tree.
//
// A hand-written scanner cuts the whole file into tokens. The heads of modules and definitions, imports,
// port types and attributes are a participle grammar (grammar.go). Expressions, types, declarations and
// statements, which nest and make up most of a file, are parsed by recursive descent, and the grammar
// reaches them as custom productions. Both read one token stream (production.go) and neither backtracks.
//
// A syntax error abandons the statement or definition that holds it and parsing resumes at the next one
// (recovery.go). A definition with an error is left out of the tree, so every node is complete. The height
// of the tree is bounded, so later stages may recurse freely. An editor needs more of a half-written file (draft.go).
package syntax
