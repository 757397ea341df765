package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"time"

	"tandem/ports/lab"
	"tandem/runtime/campaign"
	"tandem/runtime/report"
	"tandem/suites/rig"
)

// commonFlags are those of every command that executes a suite.
type commonFlags struct {
	Set     []string `placeholder:"NAME=VALUE" sep:"none" help:"Give a module parameter a value. May be repeated."`
	Seed    uint64   `placeholder:"N" help:"Seed the random numbers."`
	Verbose bool     `short:"v" help:"Show the log, and each message as it is sent or arrives."`
}

type runCommand struct {
	Suites []string `arg:"" name:"suite" help:"A bundled suite, a .ttcn file, a folder, a pack or a git URL."`

	Lab         string         `placeholder:"FILE" help:"The lab file. Without one, tests run against the suite's reference IUT."`
	Only        *regexp.Regexp `placeholder:"REGEXP" help:"Run only the tests whose names match."`
	JSON        bool           `name:"json" help:"Write a JSON object for each test to standard output, and all else to standard error."`
	Timeout     duration       `placeholder:"D" help:"Limit the real time of each test, as in 30s. The default is 1h, and 20s without waiting."`
	VirtualTime bool           `help:"Skip ahead to the next timer whenever all components wait."`
	Loopback    bool           `help:"Make each port that is neither connected nor bound receive what it sends."`
	Common      commonFlags    `embed:""`
}

func (c *runCommand) Run() error {
	screen, readers := os.Stdout, report.Readers{}
	if c.JSON {
		screen, readers = os.Stderr, append(readers, report.NewJSON(os.Stdout))
	}
	readers = append(readers, newConsole(screen, report.ConsoleOptions{Verbose: c.Common.Verbose}))

	loaded, err := load(c.Suites...)
	if err != nil {
		return err
	}
	stages, err := rig.Stages(loaded, rig.Options{
		LabFile: c.Lab, Settings: c.Common.Set, Virtual: c.VirtualTime, Loopback: c.Loopback,
		Links: lab.Options{Input: os.Stdin, Output: screen, Stderr: os.Stderr},
	})
	if err != nil {
		return err
	}
	summary, err := campaign.Run(untilInterrupted("finishing the postambles"), stages, campaign.Options{
		Only: c.Only, Seed: c.Common.Seed, Timeout: time.Duration(c.Timeout), Events: readers.Read, Trace: c.Common.Verbose,
	})
	switch {
	case err != nil:
		return err
	case readers.Err() != nil:
		return failure{fmt.Errorf("the report is incomplete: %w", readers.Err())}
	case !summary.Passed():
		return errNotPassed
	}
	return nil
}

// duration is written with a unit, or as a number of seconds like the times in a suite.
type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	written := string(text)
	if _, err := strconv.ParseFloat(written, 64); err == nil {
		written += "s"
	}
	parsed, err := time.ParseDuration(written)
	if err != nil || parsed <= 0 {
		return errors.New("expected a positive duration, such as 30s or 5m")
	}
	*d = duration(parsed)
	return nil
}
