package upper

import (
	"bytes"

	"tandem/lang/types"
	"tandem/ports/internal/plain"
	"tandem/runtime/port"
)

const (
	// maxLine is the length of the longest line, in octets.
	maxLine = 1 << 20
	// keptOfLongLine is how much of a longer one the test is shown.
	keptOfLongLine = 256
)

// lineWriter cuts what is written to it into lines, in bounded memory.
type lineWriter struct {
	// line is given each line without its end. It is given one that is too long as soon as that is known.
	line     func(text []byte)
	pending  []byte
	skipping bool
}

func (w *lineWriter) Write(data []byte) (int, error) {
	for part := range bytes.Lines(data) {
		part, ends := bytes.CutSuffix(part, []byte("\n"))
		if !w.skipping {
			w.pending = append(w.pending, part...)
			// One octet more may be the first half of CRLF.
			if w.skipping = len(w.pending) > maxLine+1; w.skipping || ends {
				w.flush()
			}
		}
		w.skipping = w.skipping && !ends
	}
	return len(data), nil
}

func (w *lineWriter) flush() {
	w.line(bytes.TrimPrefix(bytes.TrimSuffix(w.pending, []byte("\r")), []byte("\uFEFF")))
	w.pending = w.pending[:0]
}

// finish passes on a last line that has no line end.
func (w *lineWriter) finish() {
	if len(w.pending) > 0 {
		w.flush()
	}
}

func isBlank(line []byte) bool { return len(line) <= maxLine && len(bytes.TrimSpace(line)) == 0 }

// decodeLine is Decode for what a lineWriter gives.
func decodeLine(line []byte, in []*types.Type) port.Message {
	if len(line) > maxLine {
		return malformed(line[:keptOfLongLine], in, *plain.Problemf(maxLine, "the line is longer than the limit of %d octets", maxLine))
	}
	return Decode(line, in)
}
