package isup

import "tandem/codecs/codec"

// services are the parameters of the supplementary services.
func services() []codec.Param {
	flag := codec.Flag
	reasons := enumeration("RedirectionReason", "Why a call was redirected.", 4,
		"unknownReason busy noReply unconditional deflectionDuringAlerting deflectionImmediate notReachable")
	reason := func(name, doc string) codec.BitField { return codec.Typed(name, 4, reasons, doc).Default(0) }
	userService := func(name string) codec.BitField {
		return count(name, 2, "In a request: 2 not essential, 3 essential. In a response: 1 not provided, 2 provided.")
	}
	identity := codec.Uint("networkIdentity", 16, "Four digits; write them as in hex2int('0049'H).")

	return []codec.Param{
		extensible(0x2c, "genericNotification", "A notification for a user (3.25).", coded("indicator", 7, "Notification", "What has happened.",
			"userSuspended userResumed bearerServiceChange asn1Component callCompletionDelay",
			from(66, "conferenceEstablished conferenceDisconnected otherPartyAdded isolated reattached otherPartyIsolated "+
				"otherPartyReattached otherPartySplit otherPartyDisconnected conferenceFloating"),
			from(96, "waitingCall"), from(104, "diversionActivated transferAlerting transferActive"),
			from(121, "remoteHold remoteRetrieval callIsDiverting"))).Repeated("notifications"),
		composed(0x13, "redirection", "The redirection information (3.45).",
			pack(coded("indicator", 3, "Redirecting", "What was done, and what may be shown of it.",
				"noRedirection rerouted reroutedAllRestricted diverted divertedAllRestricted reroutedNumberRestricted "+
					"divertedNumberRestricted").Default(3),
				spare(1), reason("originalReason", "The reason for the first redirection.")).Part(),
			pack(count("counter", 3, "How many redirections there have been.").Default(1), codec.Spare("nationalUse", 1),
				reason("reason", "The reason for the last redirection.")).IfRoom()),
		indicators(0x36, "callDiversion", "The call diversion information (3.6).",
			coded("notification", 3, "DiversionNotification", "What the calling user may be told.",
				"unknownOption notAllowed withNumber withoutNumber"),
			reason("reason", "The reason for the diversion."), spare(1)),
		indicators(0x40, "redirectionNumberRestriction", "Whether the redirection number may be shown (3.47).",
			count("presentation", 2, "0 allowed, 1 restricted."), spare(6)),
		param(0x1a, "interlockCode", "The closed user group of the call.", codec.Pack(codec.HighFirst, identity,
			codec.Uint("binaryCode", 16, "The group's number in that network.")).Record("InterlockCode", "A closed user group (3.15).")),
		opaque(0x20, "userToUserInformation", "A protocol discriminator and the user's octets."),
		indicators(0x2a, "userToUserIndicators", "A request for user-to-user services, or the response (3.60).",
			flag("response", "This is a response."), userService("service1"), userService("service2"), userService("service3"),
			flag("discarded", "In a response: the network discarded the information.")),
		choice(0x18, "facility", enumeration("Facility", "The facility concerned (3.22).", 8, "- - userToUserService"), 2),
		indicators(0x3b, "mcidRequest", "The MCID request indicators (3.31).",
			flag("requested", "The calling party's identity is requested.").Default(1), flag("holding", "Holding is requested."), spare(6)),
		indicators(0x3c, "mcidResponse", "The MCID response indicators (3.32).",
			flag("included", "The calling party's identity is included."), flag("holding", "Holding is provided."), spare(6)),
		param(0x33, "serviceActivation", "Feature codes: 1 is call transfer.", codec.Sequence(whole(0, "", "", 1).Format)),
		whole(0x43, "callTransferReference", "The identity of one call transfer.", 1),
		indicators(0x44, "loopPrevention", "A request to look for a loop, or the response (3.67).", flag("response", "This is a response."),
			coded("result", 2, "LoopResult", "In a response, what was found.", "insufficientInformation noLoop simultaneousTransfer"), spare(5)),
		indicators(0x4b, "ccss", "Marks a call of CCBS or CCNR (3.63).", flag("ccssCall", "This is such a call.").Default(1), spare(7)),
		indicators(0x7a, "ccnrPossible", "The CCNR possible indicator (3.83).", flag("possible", "CCNR is possible.").Default(1), spare(7)),
		composed(0x3a, "mlppPrecedence", "The precedence of the call (3.34).",
			pack(count("level", 4, "0 flash override to 4 routine.").Default(4), spare(1),
				count("lookAhead", 2, "Look-ahead for busy: 0 allowed, 1 path reserved, 2 not allowed."), codec.Spare("topSpare", 1)).Part(),
			codec.Pack(codec.HighFirst, identity, codec.Uint("serviceDomain", 24, "The MLPP service domain.")).Part()),
		opaque(0x4c, "forwardGvns", "The provider, user group and routing number of a GVNS call (3.66)."),
		extensible(0x4d, "backwardGvns", "How a GVNS call ends (3.62).", count("terminatingAccess", 2, "1 dedicated, 2 switched."), spare(5)),
		opaque(0x32, "remoteOperations", "A protocol profile and components (3.48)."),
		opaque(0x42, "genericReference", "Reserved since the 1997 edition."),
		indicators(0x79, "collectCallRequest", "The collect call request (3.81).", flag("requested", "A collect call is requested."), spare(7)),
		opaque(0xa6, "iepsCallInformation", "The origin and priority of an emergency preference call."),
		opaque(0x8e, "forwardCat", "The forward indicators of customized alerting tones."),
		opaque(0x8f, "backwardCat", "The backward indicators of customized alerting tones."),
		opaque(0xa8, "vedInformation", "Information about voice enhancement devices."),
	}
}

func intelligentNetwork() []codec.Param {
	flag := codec.Flag
	return []codec.Param{
		opaque(0x65, "correlationId", "Correlates the call with a dialogue of the SCF (Q.1218)."),
		opaque(0x66, "scfId", "Identifies the SCF (Q.1218)."),
		opaque(0x71, "chargedParty", "The charged party, in a national format."),
		opaque(0x73, "displayInformation", "A display element of Q.931."),
		extensible(0x6e, "callDiversionTreatment", "Whether the call may be diverted (3.72).", count("diversion", 2, "1 allowed, 2 not allowed."), spare(5)),
		extensible(0x70, "callOfferingTreatment", "Whether the call may be offered (3.74).", count("offering", 2, "1 not allowed, 2 allowed."), spare(5)),
		extensible(0x72, "conferenceTreatment", "Whether the call may join a conference (3.76).", count("acceptance", 2, "1 accept, 2 reject."), spare(5)),
		extensible(0x74, "uidAction", "What to do for a user interactive dialogue (3.78).",
			flag("throughConnect", "Connect through in both directions."), flag("stopT9", "Stop or do not start T9."), spare(5)),
		extensible(0x75, "uidCapability", "What can be done for a user interactive dialogue (3.79).",
			flag("throughConnect", "Through-connection can be changed."), flag("stopT9", "T9 can be stopped."), spare(5)),
	}
}

// routing has the parameters of redirection, pivot routing and number portability.
func routing() []codec.Param {
	flag := codec.Flag
	possible := count("possible", 3, "1 before ACM, 2 before ANM, 3 at any time.")
	status := count("status", 2, "1 acknowledged, 2 will not be invoked.")
	return []codec.Param{
		extensible(0x5b, "networkManagementControls", "The network management controls (3.68).",
			flag("alternativeRouting", "The call is under temporary alternative routing."), spare(6)),
		extensible(0x4e, "redirectCapability", "When redirection is possible (3.96).", possible, spare(4)),
		whole(0x77, "redirectCounter", "0 to 31; a greater number sets spare bits.", 1),
		extensible(0x8a, "redirectStatus", "The redirect status (3.98).", status, spare(5)),
		opaque(0x8b, "redirectForward", "Tagged items of redirect forward information (3.99)."),
		opaque(0x8c, "redirectBackward", "Tagged items of redirect backward information (3.100)."),
		extensible(0x7b, "pivotCapability", "When pivot routing is possible (3.84).", possible, spare(3),
			flag("interworkingBarred", "Interworking with redirection is not allowed.")),
		extensible(0x7c, "pivotRouting", "The pivot routing indicators (3.85).",
			count("indicator", 7, "1 request, 2 cancel the request, 3 failure, 4 interworking with redirection prohibited.")),
		extensible(0x86, "pivotStatus", "The pivot status (3.92).", status, spare(5)),
		whole(0x87, "pivotCounter", "0 to 31; a greater number sets spare bits.", 1),
		opaque(0x88, "pivotRoutingForward", "Tagged items of pivot routing forward information (3.94)."),
		opaque(0x89, "pivotRoutingBackward", "Tagged items of pivot routing backward information (3.95)."),
		extensible(0x85, "queryOnReleaseCapability", "The query on release capability (3.91).", flag("supported", "It is supported."), spare(6)),
		extensible(0x8d, "numberPortability", "The number portability forward information (3.101).",
			count("status", 4, "1 not queried, 2 queried and not ported, 3 queried and ported."), spare(3)),
		opaque(0x96, "automaticRerouting", "The counter and reason of a crankback."),
	}
}
