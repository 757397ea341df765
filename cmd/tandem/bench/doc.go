// Package bench measures the tandem binary as whole processes: beside Eclipse Titan,
// and at ten times each size. "make bench" runs it; docs/performance.md has the figures.
package bench
