package compare

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"tandem/lang/source"
)

// WriteText writes a line for each change, and one that sums up.
func (c *Comparison) WriteText(w io.Writer) error {
	const indent = "\n           "
	var out strings.Builder
	for _, change := range c.Changes {
		text := change.Name
		if change.Class != Incomplete {
			text += ": " + change.Before + " -> " + change.After
		}
		// Only the first line starts in the margin, so foreign text cannot pose as a change.
		text = strings.ReplaceAll(source.Printable(strings.TrimSpace(text+"\n"+change.Reason)), "\n", indent)
		fmt.Fprintf(&out, "%-10s %s\n", change.Class, text)
	}
	_, err := fmt.Fprintf(w, "%s%s\n", &out, c)
	return err
}

// String sums up.
func (c *Comparison) String() string {
	conclusion := "nothing got worse"
	switch {
	case c.Count(Regression) > 0:
		conclusion = "worse"
	case c.Unproven:
		conclusion = "not shown, as the run is incomplete or ran no test"
	}
	return fmt.Sprintf("comparison: %s (%d regressed, %d fixed, %d changed, %d unchanged)",
		conclusion, c.Count(Regression), c.Count(Fix), c.Count(Changed), c.Unchanged)
}

// WriteJSON writes an object for each change.
func (c *Comparison) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	for _, change := range c.Changes {
		if err := encoder.Encode(change); err != nil {
			return err
		}
	}
	return nil
}
