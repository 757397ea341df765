//go:build interop

package isup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"tandem/codecs/codec"
	"tandem/codecs/internal/codectest"
	"tandem/codecs/mtp3"
	"tandem/lang/types"
	"tandem/lang/value"
)

var as = codectest.As

// plainColumns pairs the end of a field's path with tshark's name for it, without the prefix "isup.".
const plainColumns = `
	cic cic
	satellites satellite_indicator  continuityCheck continuity_check_indicator  natureOfConnection.echoControlDevice echo_control_device_indicator
	internationalCall forw_call_natnl_inatnl_call_indicator  forwardCall.endToEndMethod forw_call_end_to_end_method_indicator
	forwardCall.interworking forw_call_interworking_indicator  forwardCall.endToEndInformation forw_call_end_to_end_information_indicator
	forwardCall.isupAllTheWay forw_call_isdn_user_part_indicator  isupPreference forw_call_preferences_indicator
	forwardCall.isdnAccess forw_call_isdn_access_indicator  forwardCall.sccpMethod forw_call_sccp_method_indicator
	closedUserGroup clg_call_ind  simpleSegmentation simple_segmentation_ind  connectedLineRequested connected_line_identity_request_ind
	backwardCall.charge charge_indicator  calledStatus called_partys_status_indicator  calledCategory called_partys_category_indicator
	endToEndMethod backw_call_end_to_end_method_indicator  interworking backw_call_interworking_indicator
	endToEndInformation backw_call_end_to_end_information_indicator  isupAllTheWay backw_call_isdn_user_part_indicator
	backwardCall.holding backw_call_holding_indicator  isdnAccess backw_call_isdn_access_indicator
	echoControlDevice backw_call_echo_control_device_indicator  sccpMethod backw_call_sccp_method_indicator
	inBandInformation inband_information_ind  diversionMayOccur call_diversion_may_occur_ind  mlppUser mlpp_user
	callingCategory calling_partys_category  transmissionMedium transmission_medium_requirement
	transmissionMediumPrime transmission_medium_requirement_prime  transmissionMediumUsed transmission_medium_requirement_prime
	noSetup access_delivery_ind  event event_ind  eventRestricted event_presentation_restr_ind
	networkInitiated suspend_resume_indicator  successful continuity_indicator
	informationRequest.callingAddress calling_party_address_request_indicator  informationRequest.holding info_req_holding_indicator
	informationRequest.callingCategory calling_partys_category_request_indicator  informationRequest.charge charge_information_request_indicator
	maliciousCall malicious_call_ident_request_indicator  callingAddress calling_party_address_response_indicator
	holdProvided hold_provided_indicator  information.callingCategory calling_partys_category_response_indicator
	information.charge charge_information_response_indicator  unsolicited solicited_indicator
	outgoingInformation OECD_inf_ind_vals  incomingInformation IECD_inf_ind_vals  outgoingRequest OECD_req_ind_vals  incomingRequest IECD_req_ind_vals
	propagationDelay propagation_delay_counter  callHistory call_history_info  hopCounter hop_counter  congestionLevel automatic_congestion_level
	networkSpecificFacility network_specific_facility  accessTransport access_transport_parameter_field

	nature calling_party_nature_of_address_indicator  called.nature called_party_nature_of_address_indicator
	redirectionNumber.nature called_party_nature_of_address_indicator  plan numbering_plan_indicator
	presentation address_presentation_restricted_indicator  screening screening_indicator  internalBarred inn_indicator  incomplete ni_indicator
	called.digits called  calling.digits calling  redirectionNumber.digits redirection_number  connected.digits connected_number
	callTransferNumber.digits call_transfer_number  redirecting.digits redirecting  originalCalled.digits original_called_number
	calledInNumber.digits called_in_number  subsequent.digits subsequent_number  locationNumber.digits location_number
	genericNumbers.digits generic_number  qualifier number_qualifier_indicator
	genericNumbers.screening screening_indicator_enhanced  callTransferNumber.screening screening_indicator_enhanced
	identificationPlan network_identification_plan  identificationType type_of_network_identification

	identity call_identity
	protocolClass protocol_class  credit credit
	supervision cgs_message_type  mapType map_type  circuits circuit_assignment_map

	code cause_indicator  notifications.indicator notification_indicator
	redirection.indicator redirecting_ind  originalReason original_redirection_reason  counter redirection_counter  redirection.reason redirection_reason
	redirectionNumberRestriction.presentation presentation_indicator  binaryCode binary_code  userToUserInformation user_to_user_info
	serviceActivation feature_code  callTransferReference call_transfer_identity  ccssCall ccss_call_indicator
	level precedence_level  lookAhead look_forward_busy  serviceDomain mlpp_service_domain  forwardGvns forward_gvns
	remoteOperations remote_operations  collectCallRequest.requested collect_call_request_indicator
	correlationId correlation_id  scfId scf_id  chargedParty charged_party_identification  displayInformation display_information
	diversion call_to_be_diverted_ind  offering call_to_be_offered_ind  acceptance conference_acceptance_ind
	alternativeRouting temporary_alternative_routing_ind

	parameter upgraded_parameter  endNodeInterpretation transit_at_intermediate_exchange_ind  releaseCall Release_call_ind
	sendNotification Send_notification_ind  discardMessage Discard_message_ind_value  discardParameter Discard_parameter_ind
	passOnNotPossible Pass_on_not_possible_ind  discardIfNotPassed Pass_on_not_possible_val
	broadband broadband_narrowband_interworking_ind  messageCompatibility.broadband broadband_narrowband_interworking_ind2

	context app_context_identifier  applicationTransport.releaseCall app_Release_call_indicator
	applicationTransport.sendNotification app_Send_notification_ind  segmentsToFollow apm_segmentation_ind
	newSequence APM_Sequence_ind  localReference APM_slr  applicationTransport.information apm_user_info_field`

// undissected are the parameters and fields of which tshark shows only the octets, or nothing.
const undissected = `calledDirectoryNumber originalCalledInNumber htrInformation networkRoutingNumber ccnrPossible genericReference
	iepsCallInformation forwardCat backwardCat vedInformation redirectStatus redirectForward redirectBackward pivotCapability
	pivotRouting pivotStatus pivotCounter pivotRoutingForward pivotRoutingBackward queryOnReleaseCapability numberPortability
	geodeticLocation redirectCapability redirectCounter automaticRerouting transitNetwork.digits facility rangeAndStatus.status PAM.data CRG.data SDM.subsequent SDM.messageCompatibility`

// asOctets is the column of a parameter that tshark shows whole. The bits are placed here, from Q.763, not by the codec.
func asOctets(name string, shifts ...int) codectest.Column {
	return func(want codectest.Shown, v value.Value) {
		var octet int64
		for i, shift := range shifts {
			octet |= v.Elems()[i].Int() << shift
		}
		if v.Type().FieldIndex("extensionBit") >= 0 {
			octet |= 0x80
		}
		as("isup."+name)(want, value.Int(octet))
	}
}

// swapped is the column of a number that tshark reads high octet first, although Q.763 sends the low octet first.
func swapped(name string, octets, bits int) codectest.Column {
	return func(want codectest.Shown, v value.Value) {
		sent := codec.LowFirst.Append(nil, uint64(v.Int()), octets)
		as("isup."+name)(want, value.Int(int64(codec.HighFirst.Read(string(sent))&(1<<bits-1))))
	}
}

// fields shows some fields of a record, given in pairs with tshark's names.
func fields(want codectest.Shown, v value.Value, pairs string) {
	for words := strings.Fields(pairs); len(words) > 0; words = words[2:] {
		if field := v.Field(words[0]); field.IsPresent() {
			as(words[1])(want, field)
		}
	}
}

func columns() map[string]codectest.Column {
	bearer := func(want codectest.Shown, v value.Value) {
		fields(want, v, "capability q931.information_transfer_capability mode q931.transfer_mode rate q931.information_transfer_rate")
	}
	all := map[string]codectest.Column{
		"callDiversion":                    asOctets("call_diversion_information", 0, 3),
		"mcidRequest":                      asOctets("mcid_request_indicators", 0, 1),
		"mcidResponse":                     asOctets("mcid_response_indicators", 0, 1),
		"uidAction":                        asOctets("uid_action_indicators", 0, 1),
		"uidCapability":                    asOctets("uid_capability_indicators", 0, 1),
		"backwardGvns":                     asOctets("backward_gvns", 0),
		"location":                         as("q931.cause_location"),
		"pc":                               swapped("signalling_point_code", 2, 14),
		"originationIsc.pc":                swapped("origination_isc_point_code", 2, 14),
		"connectionRequest.localReference": swapped("local_reference", 3, 24),
		"userService":                      bearer,
		"userServicePrime":                 bearer,
		"userTeleservice": func(want codectest.Shown, v value.Value) {
			fields(want, v, "characteristics q931.high_layer_characteristics profile q931.presentation_method_protocol_profile interpretation q931.interpretation")
		},
		"cause.codingStandard": func(codectest.Shown, value.Value) {}, // tshark reads on only if it is 0
		"range":                func(want codectest.Shown, v value.Value) { as("isup.range_indicator")(want, value.Int(v.Int()+1)) },
		"networkIdentity": func(want codectest.Shown, v value.Value) {
			as("isup.network_identity")(want, value.Text(fmt.Sprintf("%04X", v.Int())))
		},
		"genericDigits": func(want codectest.Shown, v value.Value) {
			first := byte(v.Field("digitsType").Int() | v.Field("scheme").Int()<<5)
			as("isup.generic_digits")(want, value.Octets(append([]byte{first}, v.Field("data").Str()...)))
		},
		"circuitStates": func(want codectest.Shown, v value.Value) {
			fields(want, v, "maintenanceBlocking isup.mtc_blocking_state callProcessing isup.call_processing_state hardwareBlocking isup.hw_blocking_state")
		},
		"loopPrevention": func(want codectest.Shown, v value.Value) {
			if fields(want, v, "response isup.loop_prevention_indicator_type"); v.Field("response").Bool() {
				fields(want, v, "result isup.loop_prevention_response_ind")
			}
		},
		"userToUserIndicators": func(want codectest.Shown, v value.Value) {
			services := "service1 isup.UUI_req_service1 service2 isup.UUI_req_service2 service3 isup.UUI_req_service3"
			if v.Field("response").Bool() {
				services = strings.ReplaceAll(services, "_req_", "_res_") + " discarded isup.UUI_network_discard_ind"
			}
			fields(want, v, "response isup.UUI_type response isup.UUI_type "+services)
		},
	}
	for words := strings.Fields(plainColumns); len(words) > 0; words = words[2:] {
		all[words[0]] = as("isup." + words[1])
	}
	for name := range strings.FieldsSeq(undissected) {
		all[name] = func(codectest.Shown, value.Value) {}
	}
	return all
}

func octetsOf(samples ...string) codectest.Rule {
	return func(t *rapid.T, _ *types.Type) value.Value {
		return value.Octets(codectest.Hex(rapid.SampledFrom(samples).Draw(t, "sample")))
	}
}

// dissectable keeps to what tshark reads without complaint, where it hands octets on to another dissector.
func dissectable() codectest.Rules {
	between, sometimes := codectest.Between, codectest.Sometimes
	rules := ordinary().Leaving("more", "contextLowBits", "recommendation", "diagnostic", "codingStandard", "layers", "profile", "extendedCharacteristics")
	maps.Copy(rules, codectest.Rules{
		"digits": func(t *rapid.T, _ *types.Type) value.Value {
			return value.StrOwning(value.KindHex, rapid.SliceOfN(rapid.ByteMax(15), 1, 15).Draw(t, "digits"))
		},
		"accessTransport":       sometimes(octetsOf("7103 805031", "6D03 805032 7101 80")),
		"userToUserInformation": octetsOf("04 4869", "00 010203"),
		"PAM.data":              octetsOf("09 00"),
		"context":               between(0, 2),                        // the information of the others is ASN.1
		"circuits":              octetsOf("FF00000000", "0102030405"), // it reads one octet too many
		"hopCounter":            sometimes(between(0, 31)),
		"rate":                  between(16, 23),
		"callProcessing":        between(1, 3),

		"ApplicationTransport.information": octetsOf("AA", "010203"),
		"ConnectionRequest.credit":         between(0, 255),
	})
	return rules
}

func comparison() codectest.Comparison {
	p := Protocol()
	return codectest.Comparison{
		Protocol: p,
		Carrier:  codectest.OverMTP3(mtp3.ITU, mtp3.Label{OPC: 2, DPC: 1}, ServiceIndicator),
		Options:  []string{"-o", "isup.defragment_apm:FALSE"},
		Types:    slices.DeleteFunc(codectest.Declared(p), func(t *types.Type) bool { return t.Name == "Unknown" }),
		Rules:    dissectable(),
		Columns:  columns(),
		Acronym: func(ours string) string {
			return cmp.Or(map[string]string{"UBA": "UBLA", "USR": "UUI", "IRS": "IDS", "SDM": "SDN"}[ours], ours)
		},
	}
}

func TestTsharkReadsMessages(t *testing.T) { comparison().Run(t) }

func TestTsharkReadsApplicationAddresses(t *testing.T) {
	c := comparison()
	c.Types = []*types.Type{c.Protocol.Type("APM")}
	c.Rules = c.Rules.Leaving("messageCompatibility", "parameterCompatibility")
	address := octetsOf("", "0310 21", "0410 214365")
	maps.Copy(c.Rules, codectest.Rules{"context": codectest.Between(4, 4), "originatingAddress": address, "destinationAddress": address})
	c.Columns = map[string]codectest.Column{"cic": as("isup.cic"), "applicationTransport": func(want codectest.Shown, v value.Value) {
		as("isup.orig_addr_len")(want, value.Int(int64(v.Field("originatingAddress").Len())))
		as("isup.dest_addr_len")(want, value.Int(int64(v.Field("destinationAddress").Len())))
		fields(want, v, "context isup.app_context_identifier information isup.apm_user_info_field")
	}}
	c.Run(t)
}
