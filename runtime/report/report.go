// Package report presents a run. Each form is a reader of the event stream that writes as it reads and keeps no history.
package report

import (
	"errors"

	"tandem/runtime/event"
)

// Reader is one form of report.
type Reader interface {
	Read(event.Event)
	// Err returns the first error in writing the report.
	Err() error
}

// Readers is a Reader that passes each event to all its members.
type Readers []Reader

// Read implements Reader.
func (readers Readers) Read(e event.Event) {
	for _, reader := range readers {
		reader.Read(e)
	}
}

// Err implements Reader.
func (readers Readers) Err() (err error) {
	for _, reader := range readers {
		err = errors.Join(err, reader.Err())
	}
	return err
}

// result is the verdict of a TestEnded, or "skipped".
func result(e event.Event) string {
	if e.Skipped {
		return "skipped"
	}
	return e.Verdict.String()
}
