/* An SUA end node on libosmo-sigtran, for the interoperability tests: endnode CONFIG
 *
 * It adds no protocol behaviour. It passes the primitives of one SCCP user and of layer management
 * between the library and an upper tester, as lines of JSON on standard input and output.
 * The library's own configuration file makes it an SGP or an ASP.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/application.h>
#include <osmocom/core/select.h>
#include <osmocom/sigtran/osmo_ss7.h>
#include <osmocom/sigtran/sccp_helpers.h>
#include <osmocom/sigtran/sigtran_sap.h>
#include <osmocom/vty/logging.h>
#include <osmocom/vty/vty.h>

enum { SSN = 8, MAX_LINE = 1 << 16 };

static FILE *tester;
static struct osmo_sccp_user *user;
/* The ASP on LAB, which layer management's requests concern. */
static struct osmo_ss7_asp *first_asp;
static bool wants_active;

static void status(const char *event)
{
	fprintf(tester, "{\"primitive\":\"M_STATUS_ind\",\"event\":\"%s\"}\n", event);
}

/* From the library to the upper tester */

static void print_address(const char *name, const struct osmo_sccp_addr *a)
{
	fprintf(tester, ",\"%s\":{\"routeOn\":\"%s\"", name, a->ri == OSMO_SCCP_RI_GT ? "globalTitle" : "subsystem");
	if (a->presence & OSMO_SCCP_ADDR_T_PC)
		fprintf(tester, ",\"pc\":%u", a->pc);
	if (a->presence & OSMO_SCCP_ADDR_T_SSN)
		fprintf(tester, ",\"ssn\":%u", a->ssn);
	fprintf(tester, "}");
}

static void print_data(struct msgb *msg)
{
	fprintf(tester, ",\"data\":\"");
	for (unsigned i = 0; msgb_l2(msg) && i < msgb_l2len(msg); i++)
		fprintf(tester, "%02X", msg->l2h[i]);
	fprintf(tester, "\"");
}

static void print_head(const char *primitive)
{
	fprintf(tester, "{\"primitive\":\"%s\"", primitive);
}

static void print_connection(const char *primitive, uint32_t id)
{
	print_head(primitive);
	fprintf(tester, ",\"connection\":%u", id);
}

static int on_user_primitive(struct osmo_prim_hdr *head, void *unused)
{
	struct osmo_scu_prim *p = (struct osmo_scu_prim *)head;

	switch (head->primitive) {
	case OSMO_SCU_PRIM_N_UNITDATA:
		print_head("N_UNITDATA_ind");
		print_address("called", &p->u.unitdata.called_addr);
		print_address("calling", &p->u.unitdata.calling_addr);
		print_data(head->msg);
		break;
	case OSMO_SCU_PRIM_N_NOTICE:
		print_head("N_NOTICE_ind");
		fprintf(tester, ",\"reason\":%u", p->u.notice.cause & 0xff);
		print_data(head->msg);
		break;
	case OSMO_SCU_PRIM_N_CONNECT:
		if (head->operation == PRIM_OP_CONFIRM) {
			print_connection("N_CONNECT_cnf", p->u.connect.conn_id);
		} else {
			print_connection("N_CONNECT_ind", p->u.connect.conn_id);
			print_address("called", &p->u.connect.called_addr);
			print_address("calling", &p->u.connect.calling_addr);
		}
		fprintf(tester, ",\"protocolClass\":%u", p->u.connect.sccp_class);
		break;
	case OSMO_SCU_PRIM_N_DATA:
		print_connection("N_DATA_ind", p->u.data.conn_id);
		print_data(head->msg);
		break;
	case OSMO_SCU_PRIM_N_DISCONNECT:
		print_connection("N_DISCONNECT_ind", p->u.disconnect.conn_id);
		break;
	case OSMO_SCU_PRIM_N_PCSTATE:
		print_head("N_PCSTATE_ind");
		fprintf(tester, ",\"pc\":%u,\"status\":\"%s\"", p->u.pcstate.affected_pc,
		       p->u.pcstate.sp_status == OSMO_SCCP_SP_S_INACCESSIBLE ? "inaccessible" :
		       p->u.pcstate.sp_status == OSMO_SCCP_SP_S_CONGESTED ? "congested" : "accessible");
		break;
	default:
		msgb_free(head->msg);
		return 0;
	}
	fprintf(tester, "}\n");
	msgb_free(head->msg);
	return 0;
}

/* The library does not export the numbers of its state machine's events, only their names. */
static void ask(struct osmo_ss7_asp *asp, const char *event)
{
	int number = get_string_value(asp->fi->fsm->event_names, event);

	if (number < 0 || osmo_fsm_inst_dispatch(asp->fi, number, NULL) < 0)
		status("errorFound");
}

/* An ASP starts itself on a new association. Recovery from an unasked acknowledgement is left to the library. */
static int on_management_primitive(struct osmo_prim_hdr *head, void *context)
{
	struct osmo_ss7_asp *asp = context;

	if (asp->cfg.role != OSMO_SS7_ASP_ROLE_ASP)
		return 0;
	if (head->primitive == OSMO_XLM_PRIM_M_SCTP_ESTABLISH) {
		wants_active = true;
		ask(asp, "M-ASP_UP.req");
	} else if (head->primitive == OSMO_XLM_PRIM_M_ASP_UP && wants_active) {
		ask(asp, "M-ASP_ACTIVE.req");
	}
	return 0;
}

/* From the upper tester to the library. Tandem writes no spaces, and no name occurs within a value. */

static const char *member(const char *json, const char *name)
{
	char key[40];
	int length = snprintf(key, sizeof(key), "\"%s\":", name);
	const char *found = strstr(json, key);

	return found ? found + length : "";
}

static bool is(const char *json, const char *name, const char *text)
{
	const char *value = member(json, name);

	return *value == '"' && !strncmp(value + 1, text, strlen(text)) && value[1 + strlen(text)] == '"';
}

/* Only addresses of a point code and a subsystem are read: the library routes on no others. */
static struct osmo_sccp_addr address(const char *json, const char *name)
{
	struct osmo_sccp_addr a;

	osmo_sccp_make_addr_pc_ssn(&a, atoi(member(member(json, name), "pc")), atoi(member(member(json, name), "ssn")));
	return a;
}

static int pass_down(const char *json)
{
	static uint8_t data[MAX_LINE / 2];
	struct osmo_sccp_addr called = address(json, "called"), calling = address(json, "calling");
	uint32_t id = atoi(member(json, "connection"));
	const char *digits = member(json, "data");
	unsigned size = 0;

	while (*digits && sscanf(digits + 1 + 2 * size, "%2hhx", &data[size]) == 1)
		size++;
	if (is(json, "primitive", "N_UNITDATA_req"))
		return osmo_sccp_tx_unitdata(user, &calling, &called, data, size);
	if (is(json, "primitive", "N_CONNECT_req"))
		return osmo_sccp_tx_conn_req(user, id, &calling, &called, NULL, 0);
	if (is(json, "primitive", "N_CONNECT_res")) {
		osmo_sccp_make_addr_pc_ssn(&called, first_asp->inst->cfg.primary_pc, SSN);
		return osmo_sccp_tx_conn_resp(user, id, &called, NULL, 0);
	}
	if (is(json, "primitive", "N_DATA_req"))
		return osmo_sccp_tx_data(user, id, data, size);
	if (is(json, "primitive", "N_DISCONNECT_req"))
		return osmo_sccp_tx_disconn(user, id, NULL, 0);
	if (is(json, "primitive", "M_ASP_ACTIVE_req")) {
		wants_active = true;
		ask(first_asp, "M-ASP_ACTIVE.req");
		return 0;
	}
	if (is(json, "primitive", "M_ASP_INACTIVE_req")) {
		wants_active = false;
		ask(first_asp, "M-ASP_INACTIVE.req");
		return 0;
	}
	return -1;
}

static int on_input(struct osmo_fd *input, unsigned what)
{
	static char text[MAX_LINE];
	static size_t held;
	ssize_t got = read(input->fd, text + held, sizeof(text) - held);
	char *end;

	if (got <= 0)
		exit(0);
	held += got;
	while ((end = memchr(text, '\n', held))) {
		*end = 0;
		if (pass_down(text) < 0)
			status("errorFound");
		held -= end + 1 - text;
		memmove(text, end + 1, held);
	}
	return 0;
}

int main(int argc, char **argv)
{
	static const struct log_info no_categories;
	static const struct osmo_xua_layer_manager manager = { .prim_cb = on_management_primitive };
	static struct vty_app_info info = {
		.name = "endnode", .go_parent_cb = osmo_ss7_vty_go_parent, .is_config_node = osmo_ss7_is_config_node,
	};
	static struct osmo_fd input;
	void *context = talloc_named_const(NULL, 0, "endnode");
	struct osmo_ss7_instance *ss7;

	/* The library prints its backtraces on standard output. */
	tester = fdopen(dup(STDOUT_FILENO), "w");
	dup2(STDERR_FILENO, STDOUT_FILENO);
	setvbuf(tester, NULL, _IOLBF, 0);
	osmo_init_ignore_signals();
	osmo_init_logging2(context, &no_categories);
	info.tall_ctx = context;
	vty_init(&info);
	logging_vty_add_cmds();
	osmo_ss7_init();
	osmo_ss7_vty_init_sg(context);
	osmo_sccp_vty_init();
	if (argc != 2 || vty_read_config_file(argv[1], NULL) < 0 || !(ss7 = osmo_ss7_instance_find(0)) ||
	    !(first_asp = osmo_ss7_asp_find_by_name(ss7, "lab"))) {
		fprintf(stderr, "usage: endnode CONFIG, which has cs7 instance 0 with an ASP named lab\n");
		return 2;
	}
	first_asp->lm = &manager;
	user = osmo_sccp_user_bind(osmo_ss7_ensure_sccp(ss7), "upper tester", on_user_primitive, SSN);
	osmo_fd_setup(&input, STDIN_FILENO, OSMO_FD_READ, on_input, NULL, 0);
	osmo_fd_register(&input);
	for (;;)
		osmo_select_main(0);
}
