//go:build interop

package sua

import (
	"net/netip"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"tandem/codecs/internal/codectest"
	"tandem/lang/types"
	"tandem/lang/value"
)

func as(name string) codectest.Column { return codectest.As("sua." + name) }

func matching(pattern string, convert func(string) value.Value) codectest.Rule {
	return func(t *rapid.T, _ *types.Type) value.Value {
		return convert(rapid.StringMatching(pattern).Draw(t, "text"))
	}
}

// addressColumns adds the columns of the addresses in a field, whose indicators and parts tshark shows under head and side.
func addressColumns(columns map[string]codectest.Column, field, head, side string) {
	ip := func(name string) codectest.Column {
		return func(want codectest.Shown, v value.Value) {
			address, _ := netip.AddrFromSlice([]byte(v.Str()))
			as(side+name)(want, value.Text(address.String()))
		}
	}
	for path, column := range map[string]codectest.Column{
		"routeOn": as(head + "routing_indicator"),
		"addressIndicator": func(want codectest.Shown, v value.Value) {
			for bit, name := range []string{"ssn_bit", "pc_bit", "gt_bit"} {
				as(head+name)(want, value.Int(v.Int()>>bit&1))
			}
		},
		"gt.indicator":       as(side + "gti"),
		"gt.translationType": as(side + "global_title_translation_type"),
		"gt.numberingPlan":   as(side + "global_title_numbering_plan"),
		"gt.natureOfAddress": as(side + "global_title_nature_of_address"),
		"gt.digits":          as(side + "global_title_digits"),
		"pc":                 as(side + "point_code"),
		"ssn":                as(side + "ssn"),
		"ipv4":               ip("ipv4_address"),
		"hostname":           as(side + "hostname.name"),
		"ipv6":               ip("ipv6_address"),
	} {
		columns[field+"."+path] = column
	}
}

func columns() map[string]codectest.Column {
	all := map[string]codectest.Column{
		"status": func(want codectest.Shown, v value.Value) {
			as("status_type")(want, value.Int(v.Int()>>16))
			as("status_info")(want, value.Int(v.Int()&0xFFFF))
		},
	}
	for path, name := range map[string]string{
		"infoString": "info_string", "routingContext": "routing_context", "diagnosticInformation": "diagnostic_information",
		"heartbeatData": "heartbeat_data", "trafficModeType": "traffic_mode_type", "errorCode": "error_code",
		"aspIdentifier": "asp_identifier", "correlationId": "correlation_id", "networkAppearance": "network_appearance",
		"affectedPointCode.mask": "affected_point_code_mask", "affectedPointCode.pc": "affected_pointcode_dpc",
		"localRkIdentifier":  "local_routing_key_identifier",
		"registrationStatus": "registration_status", "deregistrationStatus": "deregistration_status",
		"hopCounter":      "ss7_hop_counter_counter",
		"sourceReference": "source_reference_number", "destinationReference": "destination_reference_number",
		"sccpCause.causeType": "sccp_cause_type", "sccpCause.cause": "sccp_cause_value",
		"sequenceNumber.received": "sequence_number_receive_sequence_number",
		"sequenceNumber.moreData": "sequence_number_more_data_bit", "sequenceNumber.sent": "sequence_number_sent_sequence_number",
		"receiveSequenceNumber.received": "receive_sequence_number_number",
		"class3":                         "asp_capabilities_a_bit", "class2": "asp_capabilities_b_bit",
		"class1": "asp_capabilities_c_bit", "class0": "asp_capabilities_d_bit", "interworking": "asp_capabilities_interworking",
		"credit": "credit", "data": "data", "userCause.cause": "cause_user_cause", "userCause.user": "cause_user_user",
		"drnLabel.startPosition": "drn_label_start", "drnLabel.endPosition": "drn_label_end", "drnLabel.labelValue": "drn_label_value",
		"tidLabel.startPosition": "tid_label_start", "tidLabel.endPosition": "tid_label_end", "tidLabel.labelValue": "tid_label_value",
		"smi": "smi_smi", "importance": "importance_importance", "messagePriority": "message_priority_priority",
		"protocolClass.number": "protocol_class_class", "returnOnError": "protocol_class_return_on_error_bit",
		"sequenceControl": "sequence_control_sequence_control", "congestionLevel": "congestion_level",
		"firstSegment": "segmentation_first_bit", "remainingSegments": "segmentation_number_of_remaining_segments",
		"segmentation.reference": "segmentation_reference", "ssn": "source.ssn",
	} {
		all[path] = as(name)
	}
	const source, destination = "source.", "destination."
	addressColumns(all, "sourceAddress", source, source)
	addressColumns(all, "destinationAddress", destination, destination)
	addressColumns(all, "destinationAddresses", destination, destination)
	// Within a routing key, tshark files the parts of every address under destination.
	addressColumns(all, "routingKeys.sourceAddress", source, destination)
	addressColumns(all, "sourceAddresses", source, destination)
	return all
}

func TestTsharkReadsMessages(t *testing.T) {
	rules := ordinary.Leaving()
	for _, octet := range []string{"hopCounter", "smi", "importance", "messagePriority"} {
		rules[octet] = codectest.Sometimes(codectest.Between(0, 255))
	}
	rules["ssn"] = codectest.Sometimes(codectest.Between(40, 60)) // users that tshark has no dissector for
	rules["infoString"] = codectest.Sometimes(matching(`[a-z ]{1,9}`, value.Text))
	rules["hostname"] = codectest.Sometimes(matching(`[a-z.]{1,9}`, value.Text))
	rules["digits"] = matching(`[\x00-\x09]{1,15}`, func(s string) value.Value { return value.Str(value.KindHex, s) })
	// Text that no user's dissector claims.
	rules["data"] = matching(`zz[a-z]{0,9}`, func(s string) value.Value { return value.Octets([]byte(s)) })
	codectest.Comparison{
		Protocol: Protocol(),
		Carrier:  codectest.OverSCTP(PayloadProtocol),
		Types:    codectest.Declared(Protocol()),
		Rules:    rules,
		Columns:  columns(),
		Acronym:  strings.NewReplacer("ASPUP", "ASP_UP", "ASPDN", "ASP_DOWN", "ASPAC", "ASP_ACTIVE", "ASPIA", "ASP_INACTIVE").Replace,
	}.Run(t)
}
