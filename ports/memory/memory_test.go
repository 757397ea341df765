package memory

import (
	"errors"
	"testing"

	"tandem/codecs/mtp3"
	"tandem/ports/internal/porttest"
	"tandem/runtime/port"
)

func TestMTPDeliversWithinSend(t *testing.T) {
	pco := port.PCO{Name: "LAB", Protocol: "SCCP"}
	tester, iut, err := Pair(pco, pco, mtp3.Label{OPC: 2, DPC: 1, NI: 2})
	porttest.Check(t, err)
	porttest.Send(t, tester, porttest.UDT(0))
	atTester, atIUT := porttest.Attach(t, tester), porttest.Attach(t, iut)
	porttest.Send(t, tester, porttest.WithSLS(porttest.UDT(1), 9))
	porttest.Send(t, iut, porttest.UDT(2))
	if atTester.Len() != 1 || atIUT.Len() != 1 {
		t.Fatalf("delivered %d and %d", atTester.Len(), atIUT.Len())
	}
	atIUT.Want(t, "opc := 2, dpc := 1, sls := 9, ni := 2", "'01'O")
	atTester.Want(t, "opc := 1, dpc := 2, sls := 0, ni := 2", "'02'O")

	porttest.Check(t, iut.Close())
	atTester.WantLost(t, "closed")
	if _, err := tester.Send(porttest.UDT(3)); !errors.Is(err, port.ErrLinkDown) {
		t.Errorf("got %v", err)
	}
}

func TestUpperTesterUsesTheReceiversTypes(t *testing.T) {
	mine, theirs := porttest.UpperTester(), porttest.UpperTester()
	mine.Messages.In = mine.Messages.In[1:]
	tester, iut, err := Pair(mine, theirs, mtp3.Label{})
	porttest.Check(t, err)
	atTester, atIUT := porttest.Attach(t, tester), porttest.Attach(t, iut)
	porttest.Send(t, tester, porttest.Data(mine, 7))
	if got := atIUT.Want(t, "'07'O"); got.Type != theirs.Messages.In[0] {
		t.Error("the message has the sender's type")
	}
	porttest.Send(t, iut, porttest.Data(theirs, 7))
	atTester.Want(t, "Malformed(", "unknown primitive")
}

func TestEndsMustAgree(t *testing.T) {
	_, _, err := Pair(port.PCO{Name: "LAB", Protocol: "SCCP"}, porttest.UpperTester(), mtp3.Label{})
	porttest.WantError(t, err, "LAB carries SCCP, but")
}
