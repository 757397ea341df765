//go:build interop

package m3ua

import (
	"testing"

	"pgregory.net/rapid"

	"tandem/codecs/internal/codectest"
	"tandem/lang/types"
	"tandem/lang/value"
)

func TestTsharkReadsMessages(t *testing.T) {
	as := func(name string) codectest.Column { return codectest.As("m3ua." + name) }
	rules := ordinary.Leaving()
	rules["si"] = codectest.Between(11, 11) // a user that tshark has no dissector for
	rules["infoString"] = codectest.Sometimes(func(t *rapid.T, _ *types.Type) value.Value {
		return value.Text(rapid.StringMatching(`[a-z ]{1,9}`).Draw(t, "text"))
	})
	codectest.Comparison{
		Protocol: Protocol(),
		Carrier:  codectest.OverSCTP(PayloadProtocol),
		Types:    codectest.Declared(Protocol()),
		Rules:    rules,
		Columns: map[string]codectest.Column{
			"infoString":            as("info_string"),
			"routingContext":        as("routing_context"),
			"diagnosticInformation": as("diagnostic_information"),
			"heartbeatData":         as("heartbeat_data"),
			"trafficModeType":       as("traffic_mode_type"),
			"errorCode":             as("error_code"),
			"status": func(want codectest.Shown, v value.Value) {
				as("status_type")(want, value.Int(v.Int()>>16))
				as("status_info")(want, value.Int(v.Int()&0xFFFF))
			},
			"aspIdentifier":                 as("asp_identifier"),
			"affectedPointCode.mask":        as("affected_point_code_mask"),
			"affectedPointCode.pc":          as("affected_point_code_pc"),
			"correlationId":                 as("correlation_identifier"),
			"networkAppearance":             as("network_appearance"),
			"userCause.cause":               as("unavailability_cause"),
			"userCause.user":                as("user_identity"),
			"congestionIndications.level":   as("congestion_level"),
			"concernedDestination.pc":       as("concerned_dpc"),
			"protocolData.opc":              as("protocol_data_opc"),
			"protocolData.dpc":              as("protocol_data_dpc"),
			"protocolData.si":               as("protocol_data_si"),
			"protocolData.ni":               as("protocol_data_ni"),
			"protocolData.mp":               as("protocol_data_mp"),
			"protocolData.sls":              as("protocol_data_sls"),
			"protocolData.data":             codectest.As("data.data"),
			"localRkIdentifier":             as("local_rk_identifier"),
			"destinationPointCode.mask":     as("dpc_mask"),
			"destinationPointCode.pc":       as("dpc_pc"),
			"serviceIndicators":             as("si"),
			"originatingPointCodeList.mask": as("opc_list_mask"),
			"originatingPointCodeList.pc":   as("opc_list_pc"),
			"registrationStatus":            as("registration_status"),
			"deregistrationStatus":          as("deregistration_status"),
		},
	}.Run(t)
}
