package lsp

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/uri"

	"tandem/codecs"
	"tandem/suites"
)

type object = map[string]any

// reply is any message from the server, read with another JSON package than the server's.
type reply struct {
	ID     *int
	Method string
	Params json.RawMessage
	Result json.RawMessage
	Error  *struct {
		Code    int
		Message string
	}
}

// session gathers an editor's messages, to play them to a server in one go.
type session struct {
	t      testing.TB
	folder string
	input  bytes.Buffer
	calls  int
}

func newSession(t testing.TB) *session {
	s := &session{t: t, folder: filepath.Join(t.TempDir(), "é b")}
	s.call("initialize", object{"capabilities": object{}})
	return s
}

func (s *session) raw(body string) {
	fmt.Fprintf(&s.input, "Content-Length: %d\r\n\r\n%s", len(body), body)
}

func (s *session) send(message object) {
	message["jsonrpc"] = "2.0"
	body, err := json.Marshal(message)
	if err != nil {
		s.t.Fatal(err)
	}
	s.raw(string(body))
}

func (s *session) notify(method string, params any) {
	s.send(object{"method": method, "params": params})
}

func (s *session) call(method string, params any) (id int) {
	s.calls++
	s.send(object{"id": s.calls, "method": method, "params": params})
	return s.calls
}

func (s *session) uri(name string) string { return string(uri.File(filepath.Join(s.folder, name))) }

func (s *session) open(name, text string) {
	s.notify("textDocument/didOpen", object{"textDocument": object{"uri": s.uri(name), "languageId": "ttcn", "version": 1, "text": text}})
}

func (s *session) ask(method, name string, at position) (id int) {
	return s.call("textDocument/"+method, object{"textDocument": object{"uri": s.uri(name)}, "position": at, "options": object{}})
}

type position struct {
	Line      uint32 `json:"line"`
	Character uint32 `json:"character"`
}

type span struct{ Start, End position }

func positionAfter(text string) position {
	line := text[strings.LastIndexByte(text, '\n')+1:]
	return position{uint32(strings.Count(text, "\n")), uint32(len(utf16.Encode([]rune(line))))}
}

// askAtCursor opens a text in which ‸ marks the cursor, and returns the one answer.
func (s *session) askAtCursor(method, text string, result any) {
	before, after, _ := strings.Cut(text, "‸")
	s.open("Tests.ttcn", before+after)
	id := s.ask(method, "Tests.ttcn", positionAfter(before))
	s.decode(s.run(), id, result)
}

func (s *session) play() (replies []reply, err error) {
	var output bytes.Buffer
	err = Serve(io.NopCloser(&s.input), &output, Config{Builtins: codecs.Modules(), Imports: suites.ImportsOf})
	frames := jsonrpc2.NewHeaderStream(struct {
		io.ReadCloser
		io.Writer
	}{io.NopCloser(&output), io.Discard}).(frameReader)
	for {
		frame, _, end := frames.ReadFrame(context.Background())
		if end != nil {
			return replies, err
		}
		var r reply
		if err := json.Unmarshal(frame, &r); err != nil {
			s.t.Fatalf("%v in %s", err, frame)
		}
		replies = append(replies, r)
	}
}

// run plays a session in which nothing may go wrong.
func (s *session) run() []reply {
	s.call("shutdown", nil)
	s.notify("exit", nil)
	replies, err := s.play()
	if err != nil {
		s.t.Fatal(err)
	}
	answered := 0
	for _, r := range replies {
		if r.Error != nil || r.Method == "window/logMessage" {
			s.t.Fatalf("%+v %s", r.Error, r.Params)
		} else if r.ID != nil {
			answered++
		}
	}
	if answered != s.calls {
		s.t.Fatalf("%d of %d requests were answered", answered, s.calls)
	}
	return replies
}

func (s *session) decode(replies []reply, id int, result any) {
	for _, r := range replies {
		if r.ID != nil && *r.ID == id {
			if err := json.Unmarshal(r.Result, result); err != nil {
				s.t.Fatal(err)
			}
		}
	}
}

type diagnostic struct {
	Range   span
	Message string
}

// diagnostics returns the last that were published for a file.
func (s *session) diagnostics(replies []reply, name string) (last []diagnostic) {
	for _, r := range replies {
		var params struct {
			URI         string
			Diagnostics []diagnostic
		}
		if r.Method == "textDocument/publishDiagnostics" && json.Unmarshal(r.Params, &params) == nil && params.URI == s.uri(name) {
			last = params.Diagnostics
		}
	}
	if last == nil {
		s.t.Fatalf("nothing was published for %s", name)
	}
	return last
}
