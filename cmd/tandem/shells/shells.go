// Package shells holds the scripts that complete a command line. They know nothing of
// the commands: they ask "tandem __complete", which reads the grammar of the command line.
package shells

import "embed"

//go:embed tandem.*
var scripts embed.FS

// Script returns the script for bash, zsh or fish.
func Script(shell string) ([]byte, error) { return scripts.ReadFile("tandem." + shell) }
