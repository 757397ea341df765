package transport

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Address is a port on one or, for multi-homed SCTP, several hosts. No host, or port 0, stands for any.
type Address struct {
	Hosts []string
	Port  int
}

// ParseAddress reads HOST, HOST:PORT, :PORT or HOST,HOST:PORT. An IPv6 address stands in brackets before a port.
func ParseAddress(text string) (Address, error) {
	var a Address
	hosts := text
	colon := strings.LastIndexByte(text, ':')
	if _, err := netip.ParseAddr(text); err != nil && colon > strings.LastIndexByte(text, ']') {
		port, err := strconv.ParseUint(text[colon+1:], 10, 16)
		if err != nil {
			return a, fmt.Errorf("the port %q is not a number up to 65535", text[colon+1:])
		}
		if a.Port, hosts = int(port), text[:colon]; hosts == "" {
			return a, nil
		}
	}
	for host := range strings.SplitSeq(hosts, ",") {
		host = strings.TrimSpace(host)
		if strings.HasPrefix(host, "[") && strings.HasSuffix(host, "]") {
			host = host[1 : len(host)-1]
		}
		if _, err := netip.ParseAddr(host); err != nil && !isHostName(host) {
			return a, fmt.Errorf("%q is neither an IP address nor a host name", host)
		}
		a.Hosts = append(a.Hosts, host)
	}
	return a, nil
}

func isHostName(text string) bool {
	foreign := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".-_", r)
	}
	return strings.ContainsFunc(text, unicode.IsLetter) && !strings.ContainsFunc(text, foreign)
}

// AddressOf returns the address of one end of a TCP connection.
func AddressOf(addr net.Addr) Address {
	tcp := addr.(*net.TCPAddr)
	return Address{Hosts: []string{tcp.IP.String()}, Port: tcp.Port}
}

func (a Address) String() string {
	hosts := slices.Clone(a.Hosts)
	for i, host := range hosts {
		if strings.Contains(host, ":") {
			hosts[i] = "[" + host + "]"
		}
	}
	return fmt.Sprintf("%s:%d", strings.Join(hosts, ","), a.Port)
}

// Admits reports whether peer has a's port and one of its hosts, as far as a names them.
func (a Address) Admits(ctx context.Context, peer Address) bool {
	if a.Port != 0 && a.Port != peer.Port {
		return false
	}
	for _, host := range a.Hosts {
		// A name that does not resolve admits nobody.
		ips, _ := net.DefaultResolver.LookupIPAddr(ctx, host)
		for _, ip := range ips {
			if ip.IP.IsUnspecified() || slices.Contains(peer.Hosts, ip.IP.String()) {
				return true
			}
		}
	}
	return len(a.Hosts) == 0
}
