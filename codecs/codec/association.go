package codec

import "tandem/lang/types"

// The messages by which a test sees and controls the association under a bare PCO. They have no octets.
const (
	AssociationUp      = "AssociationUp"
	AssociationRestart = "AssociationRestart"
	AssociationDown    = "AssociationDown"
	OpenAssociation    = "OpenAssociation"
	CloseAssociation   = "CloseAssociation"
	AbortAssociation   = "AbortAssociation"
)

func associationMessages(envelope *types.Field) []*types.Type {
	streams := Field("streams", Unsigned(16), "How many streams this end may send on; 0 on TCP, which has none.")
	return []*types.Type{
		Record(AssociationUp, "Received: the association is established.", envelope, streams),
		Record(AssociationRestart, "Received: the peer has started afresh without ending the association.", envelope, streams),
		Record(AssociationDown, "Received: the association has ended.", envelope,
			Field("reason", types.Basic(types.Charstring), "Why, for people.")),
		Record(OpenAssociation, "Sent: establish the association, or accept one.", envelope),
		Record(CloseAssociation, "Sent: end the association in good order.", envelope),
		Record(AbortAssociation, "Sent: end the association at once.", envelope),
	}
}
