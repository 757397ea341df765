//go:build interop

package main

import (
	"bytes"
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"tandem/suites"
)

func run(t *testing.T, folder string, command ...string) string {
	t.Helper()
	process := exec.CommandContext(t.Context(), command[0], command[1:]...)
	process.Dir = folder
	output, err := process.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", process, err, output)
	}
	return string(output)
}

// clone commits the checkout as it stands to a new repository, and clones that by its URL.
func clone(t *testing.T, checkout string) string {
	origin, folder := t.TempDir(), t.TempDir()
	run(t, origin, "git", "init", "--quiet", "--bare")
	git := []string{"git", "--git-dir", origin, "--work-tree", checkout, "-c", "user.name=test", "-c", "user.email=test@example.org"}
	run(t, checkout, append(git, "add", "--all")...)
	run(t, checkout, append(git, "commit", "--quiet", "--no-gpg-sign", "--message", "Snapshot")...)
	run(t, folder, "git", "clone", "--quiet", "file://"+origin, ".")
	return folder
}

func runBundledSuites(t *testing.T, program string) {
	t.Helper()
	if len(suites.Bundled()) == 0 {
		t.Fatal("no suite is bundled")
	}
	for _, name := range suites.Bundled() {
		if output := run(t, t.TempDir(), "env", "-i", program, "run", name); !strings.Contains(output, "\nverdict: pass") {
			t.Errorf("%s:\n%s", name, output)
		}
	}
}

func TestInstalling(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	cloned, top := clone(t, checkout), "tandem-1.2.3-linux-"+runtime.GOARCH
	dist := func(t *testing.T, source string) (folder string, archive []byte) {
		folder = t.TempDir()
		run(t, source, "make", "dist", "VERSION=1.2.3", "PLATFORMS=linux/"+runtime.GOARCH, "DIST="+folder)
		archive, err := os.ReadFile(filepath.Join(folder, top+".tar.gz"))
		if err != nil {
			t.Fatal(err)
		}
		return folder, archive
	}

	t.Run("from the archive", func(t *testing.T) {
		folder, archive := dist(t, checkout)
		if _, again := dist(t, cloned); !bytes.Equal(archive, again) {
			t.Error("the clone gives another archive than the checkout")
		}
		run(t, folder, "sha256sum", "--check", "SHA256SUMS")
		run(t, folder, "tar", "-xzf", top+".tar.gz")
		program := filepath.Join(folder, top, "tandem")
		binary, err := elf.Open(program)
		if err != nil {
			t.Fatal(err)
		}
		defer binary.Close()
		if binary.Section(".interp") != nil {
			t.Error("the program is not static")
		}
		if version := run(t, folder, program, "--version"); version != "tandem 1.2.3\n" {
			t.Errorf("the version is %q", version)
		}
		runBundledSuites(t, program)
	})

	t.Run("from a clone", func(t *testing.T) {
		folder := t.TempDir()
		run(t, cloned, "env", "GOBIN="+folder, "make", "install")
		if err := os.RemoveAll(cloned); err != nil {
			t.Fatal(err)
		}
		runBundledSuites(t, filepath.Join(folder, "tandem"))
	})
}
