package lab

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"tandem/ports/bare"
	"tandem/ports/mtp"
	"tandem/ports/mtp2"
	"tandem/ports/sigtran"
	"tandem/ports/transport"
	"tandem/ports/upper"
	"tandem/runtime/port"
)

// operatorPatience is how long a person has to confirm, unless the lab says otherwise.
const operatorPatience = 120 * time.Second

// scheme is a kind of link.
type scheme struct {
	name string
	// network is empty for a link with no address, which has no far end either.
	network            transport.Network
	required, optional []string // keys
	carries            func(protocol string) bool
	open               func(*binder, *binding, port.PCO) (port.Link, error)
}

func schemes() []*scheme {
	link, mtpLink := []string{"link"}, []string{"link", "opc", "dpc"}
	socket := []string{"listen", "local", "peer", "connect_timeout"}
	m3ua := slices.Concat(socket, []string{"ni", "sls", "role", "routing_context", "traffic_mode", "network_appearance", "asp_identifier"})
	return []*scheme{
		{"m3ua+sctp", transport.SCTP, mtpLink, append(slices.Clone(m3ua), "streams"), isUserPart, (*binder).m3ua},
		{"m3ua+tcp", transport.TCP, mtpLink, m3ua, isUserPart, (*binder).m3ua},
		{"mtp2+unix", mtp2.Network, mtpLink, []string{"listen", "connect_timeout", "ni", "sls", "slc"}, isUserPart, (*binder).mtp2},
		{"json+tcp", transport.TCP, link, socket, isUpperTester, (*binder).json},
		{"operator", "", link, []string{"patience"}, isUpperTester, (*binder).operator},
		{"sctp", transport.SCTP, link, append(slices.Clone(socket), "streams"), isAdaptationLayer, (*binder).bare},
		{"tcp", transport.TCP, link, socket, isAdaptationLayer, (*binder).bare},
	}
}

// commandScheme is chosen by the key command, not by a link.
func commandScheme() *scheme {
	return &scheme{"command", "", []string{"command"}, nil, isUpperTester, (*binder).command}
}

func isUserPart(protocol string) bool {
	_, ok := mtp.ServiceIndicator(protocol)
	return ok
}

func isAdaptationLayer(protocol string) bool {
	_, ok := bare.LayerOf(protocol)
	return ok
}

func isUpperTester(protocol string) bool { return protocol == "" }

func mismatch(pco port.PCO, s *scheme) string {
	switch {
	case isUpperTester(pco.Protocol):
		return fmt.Sprintf("%s is an upper tester: it takes json+tcp, operator or a command, not %s", pco.Name, s.name)
	case isUserPart(pco.Protocol):
		return fmt.Sprintf("%s carries %s: it takes m3ua+sctp, m3ua+tcp or mtp2+unix, not %s", pco.Name, pco.Protocol, s.name)
	}
	return fmt.Sprintf("%s carries %s: it takes sctp or tcp, not %s", pco.Name, pco.Protocol, s.name)
}

func (d *binder) m3ua(b *binding, pco port.PCO) (link port.Link, err error) {
	config := b.m3ua
	if config.User, err = mtp.NewUserIn(b.variant, pco.Protocol, b.label); err != nil {
		return nil, err
	}
	config.Peer, config.Timeout, config.FarEnd, config.Log = b.endpoint.Remote, b.connectTimeout(), d.farEnd, d.logger(b)
	return shared(d.stations, b.endpoint, sigtran.NewStation).Link(config), nil
}

func (d *binder) mtp2(b *binding, pco port.PCO) (port.Link, error) {
	user, err := mtp.NewUserIn(b.variant, pco.Protocol, b.label)
	return mtp2.NewLink(mtp2.Config{
		User: user, SLC: b.slc, Path: b.path, Listen: b.endpoint.Listen, Timeout: b.connectTimeout(), FarEnd: d.farEnd, Log: d.logger(b),
	}), err
}

func (d *binder) bare(b *binding, pco port.PCO) (port.Link, error) {
	config := bare.Config{Timeout: b.connectTimeout(), FarEnd: d.farEnd, Log: d.logger(b)}
	config.Layer, _ = bare.LayerOf(pco.Protocol)
	if !b.endpoint.Listen {
		return bare.Dial(config, b.endpoint), nil
	}
	return shared(d.bareListeners, b.endpoint, bare.NewListener).Link(config, b.endpoint.Remote), nil
}

func (d *binder) json(b *binding, pco port.PCO) (port.Link, error) {
	if !b.endpoint.Listen {
		return upper.Dial(d.upperConfig(b, pco), b.endpoint), nil
	}
	return shared(d.listeners, b.endpoint, upper.NewListener).Link(d.upperConfig(b, pco), b.endpoint.Remote), nil
}

func (d *binder) command(b *binding, pco port.PCO) (port.Link, error) {
	return upper.Command(d.upperConfig(b, pco), b.command, d.Stderr), nil
}

func (d *binder) operator(b *binding, pco port.PCO) (port.Link, error) {
	if d.Input == nil || d.Output == nil {
		return nil, fmt.Errorf("there is no terminal for an operator")
	}
	config := d.upperConfig(b, pco)
	config.Patience = cmp.Or(config.Patience, operatorPatience)
	return d.console.Link(config), nil
}

func (d *binder) upperConfig(b *binding, pco port.PCO) upper.Config {
	return upper.Config{PCO: pco, Patience: b.patience, Timeout: b.connectTimeout(), FarEnd: d.farEnd, Log: d.logger(b)}
}
