package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"tandem/ports/lab"
	"tandem/runtime/campaign"
	"tandem/runtime/event"
	"tandem/runtime/report"
	"tandem/runtime/report/compare"
	"tandem/runtime/report/folder"
	"tandem/runtime/report/record"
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
	Out         string         `placeholder:"DIR" help:"Write results.json, junit.xml, report.html, events.jsonl and a capture of each test to this folder."`
	Overwrite   bool           `help:"Remove what an earlier run wrote to the --out folder."`
	Baseline    string         `placeholder:"DIR" help:"Compare with an earlier run, and exit with 0 if nothing got worse."`
	Repeat      count          `placeholder:"N" help:"Run each test N times, each with the next seed, and mark those whose verdicts differ as flaky."`
	Jobs        count          `short:"j" placeholder:"N" help:"Run up to N tests side by side, where they share no live link."`
	Shard       shard          `placeholder:"I/N" help:"Run the Ith of N parts of the tests, counted from 1."`
	Common      commonFlags    `embed:""`
}

func (c *runCommand) Run() error {
	screen, readers := screenReaders(c.JSON, c.Common.Verbose)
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
	var baseline *compare.Baseline
	if c.Baseline != "" {
		before, err := folder.Results(c.Baseline)
		if err != nil {
			return fmt.Errorf("--baseline: %w", err)
		}
		// It comes before the console, whose verdict is the last line.
		baseline = compare.NewBaseline(screen, before, versionName())
		readers = append(report.Readers{baseline}, readers...)
	}
	options := campaign.Options{
		Only: c.Only, Seed: c.Common.Seed, Timeout: time.Duration(c.Timeout), Events: readers.Read, Trace: c.Common.Verbose,
		Repeat: int(c.Repeat), Jobs: int(c.Jobs), Shard: c.Shard.index, Shards: c.Shard.of,
	}
	run := campaign.Run
	if c.Out != "" {
		run = c.runRecorded
	}
	summary, err := run(untilInterrupted("finishing the postambles"), stages, options)
	switch {
	case err != nil:
		return err
	case baseline != nil:
		return conclude(readers, baseline.NoWorse())
	}
	return conclude(readers, summary.Passed())
}

// runRecorded is campaign.Run with a folder. If that cannot be written it stops, as lab time without evidence is wasted.
func (c *runCommand) runRecorded(ctx context.Context, stages []campaign.Stage, options campaign.Options) (event.Summary, error) {
	recorder, err := folder.Create(c.Out, folder.Options{Overwrite: c.Overwrite, ToolVersion: versionName(), Capture: newCaptureReader})
	if err != nil {
		return event.Summary{}, err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	show := options.Events
	options.Trace, options.Events = true, func(e event.Event) {
		// A result is on disk before it is on the screen.
		recorder.Read(e)
		if e.Test != nil && recorder.Err() != nil {
			stop()
		}
		show(e)
	}
	summary, err := campaign.Run(ctx, stages, options)
	if err != nil {
		recorder.Discard()
		return summary, err
	}
	if err := recorder.Close(); err != nil {
		return summary, incompleteReport(err)
	}
	return summary, nil
}

// screenReaders returns the file for people, and the readers that show a run.
func screenReaders(asJSON, verbose bool) (screen *os.File, readers report.Readers) {
	if screen = os.Stdout; asJSON {
		screen, readers = os.Stderr, append(readers, report.NewJSON(os.Stdout))
	}
	return screen, append(readers, newConsole(screen, report.ConsoleOptions{Verbose: verbose}))
}

// maxCount is far above real use.
const maxCount = 1_000_000

// count is a positive number.
type count int

func (c *count) UnmarshalText(text []byte) error {
	n, err := strconv.Atoi(string(text))
	if *c = count(n); err != nil || n < 1 || n > maxCount {
		return fmt.Errorf("expected a number from 1 to %d", maxCount)
	}
	return nil
}

// shard is written I/N.
type shard struct{ index, of int }

func (s *shard) UnmarshalText(text []byte) error {
	index, of, _ := strings.Cut(string(text), "/")
	var indexErr, ofErr error
	s.index, indexErr = strconv.Atoi(index)
	s.of, ofErr = strconv.Atoi(of)
	if indexErr != nil || ofErr != nil || s.index < 1 || s.index > s.of || s.of > record.MaxShards {
		return fmt.Errorf("expected I/N, such as 2/4, with I from 1 to N and N up to %d", record.MaxShards)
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
