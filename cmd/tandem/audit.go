package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"

	"tandem/lang/memory"
	"tandem/runtime/audit"
	"tandem/suites/rig"
)

type auditCommand struct {
	Suite string `arg:"" help:"A suite that has a reference IUT."`

	Only     *regexp.Regexp `placeholder:"REGEXP" help:"Audit only the tests whose names match."`
	Set      []string       `placeholder:"NAME=VALUE" sep:"none" help:"Give a module parameter a value. May be repeated."`
	Seed     uint64         `placeholder:"N" help:"Seed the random numbers."`
	JSON     bool           `name:"json" help:"Write a JSON object for each test to standard output, and the summary to standard error."`
	Strict   bool           `help:"Also exit with 1 if a test has a hole: it misses a dropped message, or a changed or omitted field."`
	OneByOne bool           `help:"Give every fault a run of its own, also those that cannot be holes."`
	Verbose  bool           `short:"v" help:"List under each test the added fields and the open faults too."`
}

func (c *auditCommand) Run() error {
	loaded, err := load(c.Suite)
	if err != nil {
		return err
	}
	suite, err := rig.Audit(loaded[0], c.Set)
	if err != nil {
		return err
	}
	memory.Spare()
	ctx := untilInterrupted("ending the audit")
	results, err := audit.Run(ctx, suite, audit.Options{Only: c.Only, Seed: c.Seed, OneByOne: c.OneByOne})
	if ctx.Err() != nil {
		return failure{errors.New("the audit was interrupted")}
	} else if err != nil {
		return err
	}
	summary := audit.Summarise(results)
	if c.JSON {
		err = audit.WriteJSON(os.Stdout, results)
		fmt.Fprintln(os.Stderr, summary)
	} else {
		err = audit.WriteText(os.Stdout, results, c.Verbose)
	}
	switch {
	case err != nil:
		return written(err)
	case !summary.Sound():
		return errNotPassed
	}
	// Only the whole suite, as its author runs it, can show that a pattern is of no use.
	if c.Only == nil && c.Set == nil && loaded[0].IsWhole() {
		err = suite.Open.Stale(results)
	}
	if err == nil && c.Strict && summary.Holes > 0 {
		return errNotPassed
	}
	return err
}
