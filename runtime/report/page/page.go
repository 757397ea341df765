// Package page writes report.html: one file that needs no network.
//
// The tables are plain HTML. Each test's ladder is embedded as JSON, and drawn only when it is opened,
// which keeps a long report quick. Foreign text is escaped by html/template, the script adds it only as
// text nodes, and the content security policy admits no other script.
package page

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"tandem/lang/source"
	"tandem/lang/value"
	"tandem/runtime/event"
	"tandem/runtime/report/record"
)

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	style string
	//go:embed ladder.js
	ladderScript string
	//go:embed page.js
	pageScript string
)

// frame is all of the page but the tests.
type frame struct {
	*record.Overview
	Run    *record.Run
	Style  template.CSS
	Script template.JS
	Policy string
}

// entry is one test.
type entry struct {
	*record.Result
	Number, Group int
	// Heading names the group if the test is the first of a stretch.
	Heading string
	Rungs   []*rung
}

// Write writes the report of a journal, of which overview has counted every result.
func Write(w io.Writer, journal *record.Journal, overview *record.Overview) error {
	templates, err := template.New("page").Funcs(template.FuncMap{
		"text": source.Printable, "join": strings.Join, "seconds": seconds, "shares": sharesOf, "class": classOf,
	}).Parse(layout)
	if err != nil {
		return err
	}
	script := ladderScript + pageScript
	hash := sha256.Sum256([]byte(script))
	f := frame{
		Overview: overview, Run: &journal.Run, Style: template.CSS(style), Script: template.JS(script),
		Policy: "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'",
	}
	out := bufio.NewWriter(w)
	if err := templates.ExecuteTemplate(out, "head", f); err != nil {
		return err
	}
	steps, last := &ladders{}, entry{Group: -1}
	_, err = journal.Walk(record.Visitor{Trace: steps.add, Result: func(r *record.Result) error {
		e := entry{Result: r, Number: last.Number + 1, Group: overview.ModuleOf(r), Rungs: steps.take()}
		if e.Group != last.Group {
			e.Heading = f.GroupName(overview.Modules[e.Group])
		}
		last = e
		return templates.ExecuteTemplate(out, "test", e)
	}})
	return cmp.Or(err, templates.ExecuteTemplate(out, "foot", f), out.Flush())
}

// Title names the suites.
func (f frame) Title() string {
	var names []string
	for _, s := range f.Run.Suites {
		names = append(names, strings.TrimSpace(s.Name+" "+s.Version))
	}
	return strings.Join(names, ", ")
}

// GroupName is the module, with its suite if there are several.
func (f frame) GroupName(g *record.Group) string {
	if len(f.Run.Suites) > 1 {
		return g.Suite + " / " + g.Module
	}
	return g.Module
}

// Total is the group of all tests.
func (f frame) Total() *record.Group { return &record.Group{Summary: f.Summary.Summary} }

// Standing is the verdict of the run. In the language none yields to pass, but a test with no verdict has not passed.
func (f frame) Standing() string {
	if worst := f.Worst(); worst != value.Pass || f.Passed() {
		return worst.String()
	}
	return value.None.String()
}

// Caveats say what a reader must know before they trust the verdict.
func (f frame) Caveats() (caveats []string) {
	if !f.Complete() {
		caveats = append(caveats, fmt.Sprintf("This run is incomplete: %s. Not run: %d.", strings.Join(f.Problems, "; "), f.NotRun))
	}
	if slices.ContainsFunc(f.Run.Suites, func(s record.Suite) bool { return s.Reference }) {
		caveats = append(caveats, "These tests ran against the suite's own reference IUT, on virtual time. They say nothing about a real product.")
	}
	if f.Run.Shards > 1 && !f.Run.Merged {
		caveats = append(caveats, fmt.Sprintf("This is only shard %d of %d of the campaign.", f.Run.Held[0], f.Run.Shards))
	}
	if f.Run.Only != "" {
		caveats = append(caveats, "This run has only the tests that match "+f.Run.Only)
	}
	return caveats
}

// share is the number of tests with one outcome.
type share struct {
	Outcome string
	Count   int
}

func sharesOf(s event.Summary) (shares []share) {
	for _, verdict := range []value.Verdict{value.Pass, value.Fail, value.Inconc, value.Error, value.None} {
		shares = append(shares, share{verdict.String(), s.Verdicts[verdict]})
	}
	return append(shares, share{record.NotRun, s.NotRun}, share{record.Skipped, s.Skipped})
}

func classOf(outcome string) string { return strings.ReplaceAll(outcome, " ", "-") }

func seconds(s float64) string {
	if s < 60 {
		return fmt.Sprintf("%.3f s", s)
	}
	return time.Duration(s * float64(time.Second)).Round(time.Second).String()
}
