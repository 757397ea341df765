package upper

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"tandem/ports/internal/porttest"
	"tandem/ports/transport"
	"tandem/runtime/port"
)

const ping = `{"primitive":"Ping"}`

// TestMain lets the test binary play an adapter, which echoes lines and exits on the data FF.
func TestMain(m *testing.M) {
	if len(os.Args) != 3 || os.Args[1] != "adapter" {
		os.Exit(m.Run())
	}
	fmt.Fprint(os.Stderr, "started;")
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if fmt.Println(lines.Text()); strings.Contains(lines.Text(), "FF") {
			os.Exit(3)
		}
	}
	if os.Args[2] == "stubborn" {
		time.Sleep(time.Hour)
	}
}

func testConfig() Config {
	return Config{PCO: porttest.UpperTester(), Timeout: porttest.Patience, Log: func(string) {}}
}

func write(t *testing.T, w io.Writer, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	porttest.Check(t, err)
}

func wantLine(t *testing.T, conn net.Conn, want string) {
	t.Helper()
	porttest.Check(t, conn.SetReadDeadline(time.Now().Add(porttest.Patience)))
	if got, err := bufio.NewReader(conn).ReadString('\n'); got != want+"\n" {
		t.Fatalf("got %q, %v; want %s", got, err, want)
	}
}

func TestAdapterOverTCP(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	porttest.Check(t, err)
	defer listener.Close()
	config := testConfig()
	link := Dial(config, transport.Endpoint{Network: transport.TCP, Remote: transport.AddressOf(listener.Addr())})
	defer link.Close()
	for range 2 {
		sink := porttest.Attach(t, link)
		conn, err := listener.Accept()
		porttest.Check(t, err)
		porttest.Send(t, link, porttest.Data(config.PCO, 1))
		wantLine(t, conn, `{"primitive":"Data","data":"01"}`)

		write(t, conn, "\uFEFF"+ping+"\r\n\r\n \n"+strings.Repeat("x", 3*maxLine)+"\n"+`{"primitive":"Data",`)
		write(t, conn, `"called":null,"data":"02"}`+"\n")
		sink.Want(t, "Ping(")
		sink.Want(t, "Malformed(", "longer than the limit")
		sink.Want(t, "'02'O")

		link.Detach()
		write(t, conn, strings.Repeat(ping+"\n", 500))
		sink = porttest.Attach(t, link)
		write(t, conn, "unfinished")
		conn.Close()
		sink.Want(t, "Malformed(", "not JSON")
		sink.WantLost(t, "closed the connection")
		if _, err := link.Send(porttest.Data(config.PCO, 1)); !errors.Is(err, port.ErrLinkDown) {
			t.Errorf("Send gives %v", err)
		}
	}
}

func TestFarEndReachesAPeerThatHasJustConnected(t *testing.T) {
	config, address := testConfig(), porttest.Loopback(porttest.FreePorts(t, 1)[0])
	config.FarEnd = true
	events := make(chan string, 2)
	config.Log = func(text string) { events <- text }
	link := NewListener(transport.Endpoint{Network: transport.TCP, Listen: true, Local: address}).Link(config, transport.Address{})
	defer link.Close()
	sink := porttest.Attach(t, link)
	for range 20 {
		porttest.Send(t, link, porttest.Data(config.PCO, 1))
		conn, err := net.Dial("tcp", address.String())
		porttest.Check(t, err)
		porttest.Send(t, link, porttest.Data(config.PCO, 2))
		wantLine(t, conn, `{"primitive":"Data","data":"02"}`)
		conn.Close()
		if got := porttest.Receive(t, events) + ", " + porttest.Receive(t, events); !strings.HasPrefix(got, "up, down") {
			t.Fatalf("logged %s", got)
		}
	}
	if sink.Len() != 0 {
		t.Error("the far end reported a loss")
	}
}

func TestCommandIsRestartedAndEnded(t *testing.T) {
	t.Parallel()
	config, stderr := testConfig(), new(strings.Builder)
	link := Command(config, []string{os.Args[0], "adapter", "stubborn"}, stderr)
	sink := porttest.Attach(t, link)
	porttest.Send(t, link, porttest.Data(config.PCO, 0xFF))
	sink.Want(t, "'FF'O")
	sink.WantLost(t, "the process ended (exit status 3)")
	for range 2 {
		sink = porttest.Attach(t, link)
		porttest.Send(t, link, porttest.Data(config.PCO, 1))
		sink.Want(t, "'01'O")
	}
	porttest.Check(t, link.Close())
	if stderr.String() != "started;started;" {
		t.Errorf("standard error has %q", stderr)
	}
}

func TestMissingCommand(t *testing.T) {
	link := Command(testConfig(), []string{t.TempDir() + "/absent"}, nil)
	porttest.WantError(t, link.Attach(t.Context(), porttest.NewSink(), 0), "absent")
}

func TestSendToAnAdapterThatDoesNotRead(t *testing.T) {
	t.Parallel()
	near, far := net.Pipe()
	defer far.Close()
	porttest.WantError(t, connectionPipe(near).write([]byte(ping)), "has not read its input")
}

func TestOperator(t *testing.T) {
	in, keyboard := io.Pipe()
	config, other, screen := testConfig(), testConfig(), new(strings.Builder)
	other.PCO.Name = "UBX"
	console := NewConsole(in, screen)
	link := console.Link(config)
	sink, otherSink := porttest.Attach(t, link), porttest.Attach(t, console.Link(other))

	write(t, keyboard, ping+"\r\n\n2\nUBX: ping\n")
	sink.Want(t, "Ping(")
	sink.Want(t, "Ping(")
	otherSink.Want(t, "Ping(")
	write(t, keyboard, `data called.ssn=8 called.digits=012 choice={"texts": ["a b"]} data = "ca fe"`+"\n")
	m := sink.Want(t, `Data(called := { ssn := 8, digits := '012'H }, choice := { texts := { "a b" } }, data := 'CAFE'O)`)
	write(t, keyboard, "1\nyes\n300\n9\n\nsequenced\n\nBEEF\n")
	sink.Want(t, "Data(called := { ssn := 9 }, class := sequenced, data := 'BEEF'O)")
	for _, line := range []string{"Dta", "Data data", "Data data=0", "Data data=00 data=00", "{"} {
		write(t, keyboard, line+"\n")
		sink.Want(t, "Malformed(")
	}
	porttest.Send(t, link, m)

	keyboard.Close()
	sink.WantLost(t, "the input has ended")
	porttest.WantError(t, link.Attach(t.Context(), sink, 0), "the input has ended")
	for _, want := range []string{
		"  1  Data  Some data.\n", "called.ssn (an integer)?\n  the answer: 300 is not", "class (one of basic, sequenced; Enter if absent)?",
		"UAX: please make the IUT's user issue Data. Some data.\n  called.ssn = 8\n  called.digits = 012\n",
	} {
		if !strings.Contains(screen.String(), want) {
			t.Errorf("the screen lacks %q:\n%s", want, screen)
		}
	}
}
