// Package syntax turns source text into a tree.
package syntax
