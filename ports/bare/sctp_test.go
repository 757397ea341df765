//go:build interop

package bare

import (
	"testing"

	"tandem/lang/value"
	"tandem/ports/transport"
)

func TestLifeOnSCTP(t *testing.T) {
	for name, ends := range onSockets(transport.SCTP) {
		t.Run(name, func(t *testing.T) {
			tester, iut := ends(t)
			checkLife(t, tester, iut, value.Int(0), value.Int(1))
		})
	}
}
