// Package interop tests the bundled suites against independent implementations and over kernel SCTP.
// Its tests have the build tag interop; "make interop" runs them.
// testdata holds the nodes' configurations, the lab files and the expected verdicts.
package interop
