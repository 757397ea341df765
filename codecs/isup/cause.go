package isup

import "tandem/codecs/codec"

func causeIndicators() codec.Param {
	location := coded("location", 4, "CauseLocation", "Where the cause arose.",
		"user privateLocal publicLocal transitNetwork publicRemote privateRemote - internationalNetwork - - beyondInterworking")
	code := coded("code", 7, "CauseValue", "The cause value (Q.850).",
		"- unallocatedNumber noRouteToTransitNetwork noRouteToDestination sendSpecialInformationTone misdialledTrunkPrefix "+
			"channelUnacceptable callAwarded preemption preemptionCircuitReserved",
		from(14, "portedNumber - normalClearing userBusy noUserResponding noAnswer subscriberAbsent callRejected numberChanged "+
			"redirectedToNewDestination rejectedByFeature exchangeRoutingError nonSelectedUserClearing destinationOutOfOrder "+
			"invalidNumberFormat facilityRejected responseToStatusEnquiry normalUnspecified"),
		from(34, "noCircuitAvailable - - - networkOutOfOrder - - temporaryFailure switchingEquipmentCongestion "+
			"accessInformationDiscarded requestedCircuitNotAvailable - precedenceCallBlocked resourceUnavailable"),
		from(49, "qualityOfServiceNotAvailable facilityNotSubscribed - - outgoingCallsBarredWithinCug - incomingCallsBarredWithinCug - "+
			"bearerNotAuthorized bearerNotAvailable - - - inconsistentOutgoingAccess serviceNotAvailable"),
		from(65, "bearerNotImplemented channelTypeNotImplemented - - facilityNotImplemented onlyRestrictedDigital"),
		from(79, "serviceNotImplemented - invalidCallReference - - - - - userNotMemberOfCug incompatibleDestination - "+
			"nonExistentCug invalidTransitNetwork - - - invalidMessage mandatoryElementMissing messageTypeNotImplemented "+
			"messageNotCompatible parameterNotImplemented invalidElementContents messageNotCompatibleWithState "+
			"recoveryOnTimerExpiry unrecognizedParameterPassedOn"),
		from(110, "unrecognizedParameterDiscarded protocolError"),
		from(127, "interworkingUnspecified"))
	return composed(0x12, "cause", "The cause indicators (3.12, Q.850).",
		pack(location, spare(1), count("codingStandard", 2, "0 for the ITU's.")).
			ExtendedBy(pack(codec.Uint("recommendation", 7, "The recommendation that defines the value."), last("recommendationExtension"))),
		pack(code.Default(16), last("extensionBit")).Part(),
		optionalOctets("diagnostic", "More about the cause."))
}
