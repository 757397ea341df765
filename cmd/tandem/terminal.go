package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/mattn/go-colorable"
	"github.com/mattn/go-isatty"

	"tandem/runtime/report"
)

// newConsole decides on colour for the file itself, which with --json is not standard output.
func newConsole(screen *os.File, options report.ConsoleOptions) *report.Console {
	options.Colour = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" &&
		(isatty.IsTerminal(screen.Fd()) || isatty.IsCygwinTerminal(screen.Fd()))
	return report.NewConsole(colorable.NewColorable(screen), options)
}

// untilInterrupted returns a context that the first Ctrl-C or SIGTERM cancels. The second ends the process.
func untilInterrupted(activity string) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		fmt.Fprintf(os.Stderr, "tandem: %s; a second Ctrl-C quits at once\n", activity)
		cancel()
		<-signals
		os.Exit(statusFailed)
	}()
	return ctx
}
