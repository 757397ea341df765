package suites

import (
	"io/fs"
	"slices"
	"testing"
	"testing/fstest"

	"tandem/codecs"
)

// spy notes which files are opened.
type spy struct {
	fs.FS
	opened []string
}

func (s *spy) Open(name string) (fs.File, error) {
	s.opened = append(s.opened, name)
	return s.FS.Open(name)
}

func TestAFileReadsOnlyWhatItImports(t *testing.T) {
	files := &spy{FS: fstest.MapFS{
		"Main.ttcn":   {Data: []byte("import Helper\ntestcase T() {}")},
		"Helper.ttcn": {Data: []byte("import Main\nconst integer One := 1")},
		"Broken.ttcn": {Data: []byte("module Helper {")},
	}}
	suite, err := Load(Origin{Files: files, Folder: ".", Entry: "Main.ttcn"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{manifestName, "Main.ttcn", "Helper.ttcn"}; !slices.Equal(files.opened, want) {
		t.Errorf("opened %v, want %v", files.opened, want)
	}
	if len(suite.Modules) != 1 || len(suite.TestSide()) != 2 {
		t.Errorf("%d modules run, of %d", len(suite.Modules), len(suite.TestSide()))
	}
}

func TestBundledSuitesAreComplete(t *testing.T) {
	for _, name := range Bundled() {
		origin, err := Locate(name)
		if err != nil {
			t.Fatal(err)
		}
		suite, err := Load(origin, codecs.Catalogue())
		if err != nil {
			t.Fatal(err)
		}
		if suite.Name != name || suite.Version == "" || suite.Description == "" || suite.Main == nil {
			t.Errorf("%s lacks its name, version, description or reference IUT: %+v", name, suite.Manifest)
		}
	}
}
