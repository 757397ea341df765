//go:build interop

package lsp

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestNeovim sets Neovim up as the manual says, and edits a new suite with it.
func TestNeovim(t *testing.T) {
	home := t.TempDir()
	suite := filepath.Join(home, "é suite")
	run := func(command *exec.Cmd) string {
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
		return string(output)
	}
	run(exec.Command("go", "build", "-o", home, "tandem/cmd/tandem"))
	run(exec.Command(filepath.Join(home, "tandem"), "new", suite))

	manual, err := os.ReadFile("../../docs/authoring.md")
	if err != nil {
		t.Fatal(err)
	}
	_, setUp, _ := strings.Cut(string(manual), "```lua\n")
	setUp, _, _ = strings.Cut(setUp, "```")
	if err := os.WriteFile(filepath.Join(home, "init.lua"), []byte(setUp), 0o600); err != nil {
		t.Fatal(err)
	}
	script, _ := filepath.Abs("testdata/neovim.lua")
	neovim := exec.CommandContext(t.Context(), "nvim", "--headless", "-n", "-i", "NONE", "-u", filepath.Join(home, "init.lua"), "-S", script)
	neovim.Dir, neovim.Env = suite, []string{"HOME=" + home, "LANG=C.UTF-8", "PATH=" + home + string(os.PathListSeparator) + os.Getenv("PATH")}
	if output := run(neovim); !strings.Contains(output, "all edits done") {
		t.Error(output)
	}
}
