//go:build interop

package sigtran

import (
	"testing"

	"tandem/ports/internal/porttest"
	"tandem/ports/transport"
)

func TestOverSCTP(t *testing.T) {
	b := newBench(t, transport.SCTP, testConfig(t, ASP))
	p := b.bringUp()
	for sls := range 16 {
		porttest.Send(t, b, porttest.WithSLS(porttest.UDT(1), sls))
		if packet := p.next(); int(packet.Stream) != 1+sls || packet.PPID != 3 {
			t.Errorf("SLS %d came on stream %d with PPID %d", sls, packet.Stream, packet.PPID)
		}
	}
	p.conn.Close()
	b.sink.WantLost(t, "m3ua+sctp://")
	b.bringUp()
}
