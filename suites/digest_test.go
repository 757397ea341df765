package suites

import (
	"testing"
	"testing/fstest"
)

func TestDigestFollowsTheTextAlone(t *testing.T) {
	of := func(folder, changed, text string) string {
		files := fstest.MapFS{
			manifestName:  {Data: []byte("format = 1\n")},
			"Main.ttcn":   {Data: []byte("import Helper\ntestcase T() {}\n")},
			"Helper.ttcn": {Data: []byte("const integer One := 1\n")},
		}
		files[changed] = &fstest.MapFile{Data: []byte(text)}
		suite, err := Load(Origin{Files: files, Folder: folder}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return suite.Digest
	}
	plain := of("here", "README", "")
	for _, c := range []struct {
		file, text string
		same       bool
	}{
		{"lab.toml", "iut = 'x'", true},
		{"Helper.ttcn", "\uFEFFconst integer One := 1\r\n", true},
		{"Helper.ttcn", "const integer One := 2\n", false},
		{"Extra.ttcn", "const integer Two := 2\n", false},
		{manifestName, "format = 1\nversion = '2'\n", false},
	} {
		if same := of("there", c.file, c.text) == plain; same != c.same {
			t.Errorf("with %s as %q, the digest is the same: %t", c.file, c.text, same)
		}
	}
}
