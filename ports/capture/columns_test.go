//go:build interop

package capture

import (
	"slices"
	"strings"
)

// layerColumns pairs the end of a field's path with tshark's name for it, which has the layer's prefix
// unless it starts with a slash. A dash marks what tshark shows in no field of its own.
var layerColumns = map[Layer]string{
	SCCP: labelColumns + parties("called", "calling", `
		#.routeOn #.ri  #.pc #.pc  #.ssn #.ssn  #.gt.indicator #.gti  #.gt.translationType #.tt  #.gt.numberingPlan #.np
		#.gt.encodingScheme #.es  #.gt.natureOfAddress #.nai  #.gt.digits #.digits  #.national #.reserved`) + `
		protocolClass class  returnOnError handling  hopCounter hops  importance importance  credit credit  moreData more
		destinationLocalReference dlr  sourceLocalReference slr  data /data.data
		RLSD.cause release_cause  UDTS.cause return_cause  XUDTS.cause return_cause  CREF.cause refusal_cause
		firstSegment segmentation.first  segmentation.protocolClass segmentation.class  remainingSegments segmentation.remaining
		localReference segmentation.slr  topBit -  wire -  filler -`,
	SCMG: `affectedSsn ssn  affectedPc pc  multiplicity smi`,
	SUA: parties("source", "destination", `
		#Address.routeOn #.routing_indicator  #Address.ssn #.ssn  #Address.pc #.point_code  #Address.ipv4 #.ipv4_address`) + `
		routingContext routing_context  protocolClass.number protocol_class_class  returnOnError protocol_class_return_on_error_bit
		sourceReference source_reference_number  destinationReference destination_reference_number
		sequenceControl sequence_control_sequence_control  received sequence_number_receive_sequence_number
		moreData sequence_number_more_data_bit  sent sequence_number_sent_sequence_number  data data
		firstSegment segmentation_first_bit  remainingSegments segmentation_number_of_remaining_segments  reference segmentation_reference
		causeType sccp_cause_type  cause sccp_cause_value  addressIndicator -  stream -  wire -`,
	ISUP: labelColumns + `
		cic cic  satellites satellite_indicator  continuityCheck continuity_check_indicator
		natureOfConnection.echoControlDevice echo_control_device_indicator  internationalCall forw_call_natnl_inatnl_call_indicator` +
		strings.NewReplacer("forwCall", "forwardCall", "backwCall", "backwardCall").Replace(parties("forw", "backw", `
		#Call.endToEndMethod #_call_end_to_end_method_indicator  #Call.interworking #_call_interworking_indicator
		#Call.endToEndInformation #_call_end_to_end_information_indicator  #Call.isupAllTheWay #_call_isdn_user_part_indicator
		#Call.isdnAccess #_call_isdn_access_indicator  #Call.sccpMethod #_call_sccp_method_indicator`)) + `
		isupPreference forw_call_preferences_indicator  charge charge_indicator  calledStatus called_partys_status_indicator
		calledCategory called_partys_category_indicator  holding backw_call_holding_indicator
		echoControlDevice backw_call_echo_control_device_indicator  callingCategory calling_partys_category
		transmissionMedium transmission_medium_requirement  called.nature called_party_nature_of_address_indicator
		nature calling_party_nature_of_address_indicator  plan numbering_plan_indicator  internalBarred inn_indicator
		presentation address_presentation_restricted_indicator  screening screening_indicator  incomplete ni_indicator
		called.digits called  calling.digits calling  locationNumber.digits location_number  closedUserGroup clg_call_ind
		simpleSegmentation simple_segmentation_ind  connectedLineRequested connected_line_identity_request_ind
		accessTransport access_transport_parameter_field  propagationDelay propagation_delay_counter
		capability /q931.information_transfer_capability  codingStandard /q931.coding_standard  rate /q931.information_transfer_rate
		mode /q931.transfer_mode  location /q931.cause_location  code cause_indicator  parameter upgraded_parameter
		endNodeInterpretation transit_at_intermediate_exchange_ind  releaseCall Release_call_ind  sendNotification Send_notification_ind
		discardMessage Discard_message_ind_value  discardParameter Discard_parameter_ind  passOnNotPossible Pass_on_not_possible_ind
		extra.name parameter_type  extra.data parameter_value  layers -  diagnostic -  wire -  filler -`,
}

const labelColumns = `label.opc /mtp3.opc  label.dpc /mtp3.dpc  label.sls /mtp3.sls  label.ni /mtp3.network_indicator `

// sameField has the other names under which tshark shows some fields.
var sameField = map[string]string{
	"m3ua.protocol_data_opc": "mtp3.opc", "m3ua.protocol_data_dpc": "mtp3.dpc",
	"m3ua.protocol_data_sls": "mtp3.sls", "m3ua.protocol_data_ni": "mtp3.network_indicator",
	"sccp.segmented_data": "data.data",
}

func parties(one, other, columns string) string {
	return strings.ReplaceAll(columns, "#", one) + strings.ReplaceAll(columns, "#", other)
}

// columnOf returns the name for the longest end of the path that has one.
func columnOf(l Layer, path string) string {
	words := strings.Fields(layerColumns[l])
	for more := true; more; _, path, more = strings.Cut(path, ".") {
		for pair := range slices.Chunk(words, 2) {
			if pair[0] == path {
				return pair[1]
			}
		}
	}
	return ""
}
