// Package soak runs a long campaign over TCP while its IUT is killed and restarted at random.
package soak
