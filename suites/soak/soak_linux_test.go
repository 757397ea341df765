package soak

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"tandem/lang/value"
	"tandem/runtime/campaign"
	"tandem/runtime/event"
	"tandem/suites/interop/harness"
	"tandem/suites/rig"
)

const (
	suite = "testdata/echo"
	tests = 10_000
	// Resources are compared between these two tests, each after some calm ones.
	early, late, calm = 1_001, tests - 1, 200
)

// node is "tandem serve", started anew each time that it is killed.
type node struct {
	kill  chan time.Duration
	kills int
	done  chan struct{}
}

func startNode(t *testing.T, labFile string) *node {
	n, binary := &node{kill: make(chan time.Duration), done: make(chan struct{})}, string(harness.Build(t))
	// Another test's connection may hold the port for a moment, so a failed start is tried again.
	serve := func() *exec.Cmd {
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
			command := exec.Command(binary, "serve", suite, "--lab", labFile)
			output, _ := command.StdoutPipe()
			if err := command.Start(); err != nil {
				panic(err)
			}
			for lines := bufio.NewScanner(output); lines.Scan(); {
				if strings.HasPrefix(lines.Text(), "listening:") {
					return command
				}
			}
			_ = command.Wait() // it has failed
		}
		panic("tandem serve does not start")
	}
	running := serve()
	go func() {
		defer close(n.done)
		for more := true; more; n.kills++ {
			var delay time.Duration
			delay, more = <-n.kill
			time.Sleep(delay) // so that the blow falls at any point of a test
			_ = running.Process.Kill()
			_ = running.Wait() // it was killed
			if more {
				running = serve()
			}
		}
	}()
	return n
}

type resources struct {
	goroutines, descriptors int
	heap                    uint64
}

func measure(t *testing.T) resources {
	descriptors, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Error(err)
	}
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first only marks pooled buffers as unused
	runtime.ReadMemStats(&stats)
	return resources{runtime.NumGoroutine(), len(descriptors), stats.HeapAlloc}
}

func TestSoak(t *testing.T) {
	labFile := harness.LabFile(t, "[pco.LAB]\nlink = 'm3ua+tcp://127.0.0.1:PORT'\nopc = 2\ndpc = 1\nconnect_timeout = 60\n[timers]\nquiet = 0.001\n")
	loaded, err := rig.Load(suite)
	if err != nil {
		t.Fatal(err)
	}
	stages, err := rig.Stages(loaded, rig.Options{LabFile: labFile})
	if err != nil {
		t.Fatal(err)
	}
	iut, random := startNode(t, labFile), rand.New(rand.NewPCG(1, 2))
	var before, after resources
	var verdicts [value.Error + 1]int
	n := 0
	_, err = campaign.Run(t.Context(), stages, campaign.Options{Events: func(e event.Event) {
		if e.Kind != event.TestEnded {
			return
		}
		n++
		verdicts[e.Verdict]++
		right := value.Pass
		if n%10 == 0 {
			right = value.Fail
		}
		if e.Test.Name != fmt.Sprintf("Soak[n=%d]", n) || e.Verdict != right && (e.Verdict != value.Inconc || !strings.Contains(e.Text, "LAB")) {
			t.Errorf("result %d is %s for %s: %s", n, e.Verdict, e.Test.Name, e.Text)
		}
		switch {
		case n == early:
			before = measure(t)
		case n == late:
			after = measure(t)
		case (n < early-calm || n > early && n < late-calm) && random.IntN(200) == 0:
			iut.kill <- time.Duration(random.IntN(2000)) * time.Microsecond
		}
	}})
	close(iut.kill)
	<-iut.done
	t.Logf("%d kills; verdicts from none to error %v; resources %+v, then %+v", iut.kills, verdicts, before, after)
	if err != nil || n != tests || verdicts[value.Inconc] > 2*iut.kills || iut.kills < 20 {
		t.Errorf("%d results of %d, %d inconclusive after %d kills: %v", n, tests, verdicts[value.Inconc], iut.kills, err)
	}
	// The slack is for what is ending at that moment; a leak of 16 octets a test would exceed it.
	if after.goroutines > before.goroutines+2 || after.descriptors > before.descriptors+2 || after.heap > before.heap+128<<10 {
		t.Errorf("resources grew from %+v to %+v", before, after)
	}
}
