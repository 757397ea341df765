package upper

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"tandem/ports/internal/gate"
	"tandem/runtime/port"
)

// exitTimeout is how long a process has to exit after its input has ended.
const exitTimeout = time.Second

// Command returns a link to a child process on its standard input and output.
func Command(config Config, argv []string, stderr io.Writer) port.Link {
	l := newLink(config, "command "+argv[0])
	l.open = func(context.Context) (*pipe, error) {
		p, err := startProcess(argv, stderr)
		if err != nil {
			return nil, gate.Permanent{Err: err}
		}
		return p, nil
	}
	return l
}

func startProcess(argv []string, stderr io.Writer) (*pipe, error) {
	// Not StdoutPipe, which Wait would close before the last lines are read.
	output, childOutput, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childOutput.Close()
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = childOutput, stderr, exitTimeout
	isolate(cmd)
	input, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		output.Close()
		return nil, err
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // ProcessState tells how it ended
		// Children that it leaves behind would hold its output open, and hide that it has gone.
		kill(cmd.Process)
		close(exited)
	}()
	return newPipe(output, input, func(err error) error {
		defer output.Close()
		input.Close()
		select {
		case <-exited:
			if errors.Is(err, io.EOF) || errors.Is(err, syscall.EPIPE) || errors.Is(err, os.ErrClosed) {
				return fmt.Errorf("the process ended (%s)", cmd.ProcessState)
			}
		case <-time.After(exitTimeout):
			kill(cmd.Process)
			<-exited
		}
		if errors.Is(err, io.EOF) {
			return errors.New("the process closed its output")
		}
		return err
	}), nil
}
