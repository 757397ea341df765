package exec_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tandem/lang/check"
	"tandem/lang/source"
	"tandem/lang/syntax"
	"tandem/runtime/exec"
)

// FuzzProgram checks any text, and runs it if that finds no error. Nothing may panic or end in an internal error.
func FuzzProgram(f *testing.F) {
	for _, pattern := range []string{"testdata/*.ttcn", "../../lang/check/testdata/*.ttcn"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			// The definitions at the top of a file with each later paragraph make many small seeds.
			head, tests, _ := strings.Cut(readFile(f, path).Text, "\n\n/**")
			f.Add(head)
			for paragraph := range strings.SplitSeq("/**"+tests, "\n\n") {
				f.Add(head + "\n" + paragraph)
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string) { runAnything(t, text) })
}

func runAnything(t *testing.T, text string) {
	modules, syntaxErrs := syntax.Parse(source.NewFile("Fuzz.ttcn", []byte(text)))
	program, errs := check.Program(modules, check.Config{})
	if err := append(syntaxErrs, errs...).Err(); err != nil {
		_ = err.Error()
		return
	}
	machine, err := exec.Load(program, exec.Config{})
	if err != nil {
		return
	}
	setup := exec.Setup{Virtual: true, Loopback: true, Timeout: 20 * time.Millisecond}
	run := func(test exec.Test) exec.Outcome {
		outcome := machine.Run(t.Context(), test, setup)
		if strings.Contains(outcome.Reason, "internal error") {
			t.Errorf("%s\n%s", text, outcome.Reason)
		}
		return outcome
	}
	for _, module := range program.Modules {
		tests := machine.Tests(module)
		for _, test := range tests[:min(len(tests), 5)] {
			run(test)
		}
	}
}
