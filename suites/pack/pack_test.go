package pack

import (
	"archive/zip"
	"bytes"
	"crypto/ed25519"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func testKey(seed byte) ssh.Signer {
	return must(ssh.NewSignerFromKey(ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, ed25519.SeedSize))))
}

func example() *Pack {
	return &Pack{Name: "sample", Files: Files{
		"suite.toml":                      []byte("format = 1\nname = \"sample\"\nversion = \"1.0\"\n\n[dependencies]\ncommon = { path = \"../common\" }\n"),
		"Tests.ttcn":                      []byte("import Common\n\ntestcase Sum() { if (One + One == 2) { setverdict(pass) } }\n"),
		"dependencies/common/suite.toml":  []byte("format = 1\n"),
		"dependencies/common/Common.ttcn": []byte("const integer One := 1;\n"),
	}}
}

// The sample stands for the packs that labs already have, so it is never made anew.
func TestFormatOneStaysAsItIs(t *testing.T) {
	sample := must(os.ReadFile("testdata/format1.zip"))
	p, err := Read(bytes.NewReader(sample))
	if err != nil {
		t.Fatal(err)
	}
	if p.Name != "sample" || !p.Files.Equal(example().Files) || p.Fingerprint() != ssh.FingerprintSHA256(testKey(1).PublicKey()) {
		t.Errorf("the sample reads as %+v", p)
	}
	if !bytes.Equal(must(example().Bytes(testKey(1))), sample) {
		t.Error("the same files and key give other bytes than the sample")
	}
}

type member struct {
	name, text string
	mode       fs.FileMode
}

// zipOf writes what another program might: compressed, in any order, and with no check.
func zipOf(members ...member) []byte {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, m := range members {
		header := &zip.FileHeader{Name: m.name, Method: zip.Deflate}
		header.SetMode(m.mode | 0o644)
		must(must(w.CreateHeader(header)).Write([]byte(m.text)))
	}
	must(0, w.Close())
	return archive.Bytes()
}

func indexOf(members ...member) member {
	var lines []string
	for _, m := range members {
		lines = append(lines, fmt.Sprintf("%q: %q", m.name, digest([]byte(m.text))))
	}
	return member{name: indexName, text: `{"format": 1, "files": {` + strings.Join(lines, ",") + "}}"}
}

func listed(members ...member) []byte { return zipOf(append(members, indexOf(members...))...) }

func TestRefusals(t *testing.T) {
	a, b := member{name: "A.ttcn", text: "a"}, member{name: "B.ttcn", text: "b"}
	full := strings.Repeat(" ", MaxFileSize)
	var many, large []member
	for i := range MaxFiles + 1 {
		many = append(many, member{name: fmt.Sprintf("M%d.ttcn", i)})
	}
	for _, m := range many[:MaxSize/MaxFileSize+1] {
		large = append(large, member{name: m.name, text: full})
	}
	signed := func(message string) member {
		return member{name: signatureName, text: string(must(sign(testKey(1), []byte(message))))}
	}
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"text":           {[]byte("format = 1"), "not a zip file"},
		"no index":       {zipOf(a), "no pack.json"},
		"newer":          {zipOf(member{name: "new/kind"}, member{name: indexName, text: `{"files": [], "format": 2}`}), "format 2 and needs a newer Tandem"},
		"no format":      {zipOf(member{name: indexName, text: `{}`}), "gives no format"},
		"bad index":      {zipOf(member{name: indexName, text: `{`}), "damaged: pack.json"},
		"changed":        {zipOf(member{name: a.name, text: "x"}, indexOf(a)), "does not have the digest"},
		"unlisted":       {zipOf(a, b, indexOf(a)), `"B.ttcn" is not in pack.json`},
		"missing":        {zipOf(a, indexOf(a, b)), `"B.ttcn" is missing`},
		"entry":          {zipOf(member{name: indexName, text: `{"format": 1, "entry": "../A.ttcn"}`}), "is missing"},
		"twice":          {zipOf(a, a, indexOf(a)), "twice"},
		"two indexes":    {zipOf(a, indexOf(a), indexOf(a)), "twice"},
		"case":           {listed(a, member{name: "a.ttcn"}), "differ only in case"},
		"folder case":    {listed(member{name: "dependencies/x/A.ttcn"}, member{name: "dependencies/X/B.ttcn"}), "differ only in case"},
		"parent":         {listed(member{name: "../A.ttcn"}), "leaves the suite's folder"},
		"inner parent":   {listed(member{name: "dependencies/../A.ttcn"}), "leaves the suite's folder"},
		"parent folder":  {zipOf(member{name: "../x/", mode: fs.ModeDir}, indexOf()), "leaves the suite's folder"},
		"absolute":       {listed(member{name: "/A.ttcn"}), "leaves the suite's folder"},
		"backslash":      {listed(member{name: `..\A.ttcn`}), "not safe"},
		"drive":          {listed(member{name: "C:A.ttcn"}), "not safe"},
		"hidden":         {listed(member{name: "dependencies/.git/A.ttcn"}), "not safe"},
		"line feed":      {listed(member{name: "A\n.ttcn"}), "not safe"},
		"lab file":       {listed(member{name: "lab.toml"}), "no file of a suite"},
		"sub-folder":     {listed(member{name: "more/A.ttcn"}), "no file of a suite"},
		"link":           {listed(member{a.name, "B.ttcn", fs.ModeSymlink}), "link or a special file"},
		"pipe":           {listed(member{a.name, "", fs.ModeNamedPipe}), "link or a special file"},
		"large file":     {zipOf(member{name: a.name, text: full + " "}, indexOf()), "limit of 16 MiB"},
		"large in sum":   {zipOf(append(large, indexOf())...), "limit of 64 MiB"},
		"many":           {listed(many...), "limit of 4096 files"},
		"no signature":   {zipOf(a, indexOf(a), member{name: signatureName, text: "x"}), "no SSH signature"},
		"others' signed": {zipOf(a, indexOf(a), signed(indexOf(b).text)), "signature does not fit"},
	} {
		if p, err := Read(bytes.NewReader(c.data)); p != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
	if _, err := Read(bytes.NewReader(zipOf(member{name: "dependencies/", mode: fs.ModeDir}, a, indexOf(a), signed(indexOf(a).text)))); err != nil {
		t.Errorf("a sound pack from another zip program is refused: %v", err)
	}
}

func TestAnEntryCannotExceedTheSizeThatItGives(t *testing.T) {
	big := member{name: "A.ttcn", text: strings.Repeat(" ", 1000)}
	data := listed(big)
	const sizeOffset = 24 // in the central directory's header
	copy(data[bytes.Index(data, []byte("PK\x01\x02"))+sizeOffset:], []byte{1, 0, 0, 0})
	if _, err := Read(bytes.NewReader(data)); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

func TestDamageIsRefusedOrChangesNothing(t *testing.T) {
	sound := must(example().Bytes(testKey(1)))
	for i := range sound {
		if _, err := Read(bytes.NewReader(sound[:i])); err == nil {
			t.Fatalf("the first %d bytes are taken for a pack", i)
		}
		damaged := slices.Clone(sound)
		damaged[i] ^= 0x10
		if p, err := Read(bytes.NewReader(damaged)); err == nil && (p.Name != "sample" || !p.Files.Equal(example().Files) || p.SignedBy == nil) {
			t.Fatalf("damage at %d goes unnoticed", i)
		}
	}
}

func TestAKeyIsNotPackedUnderAnyName(t *testing.T) {
	p := example()
	p.Files["README.md"] = []byte("-----BEGIN OPENSSH " + "PRIVATE KEY-----")
	if _, err := p.Bytes(nil); err == nil || !strings.Contains(err.Error(), "holds a private key") {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(must(example().Bytes(nil)))
	f.Add(must(example().Bytes(testKey(1))))
	f.Add(listed(member{name: "A.ttcn", text: "a"}))
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, err := Read(bytes.NewReader(data)); err == nil {
			checkAccepted(t, p)
		}
	})
}

// FuzzContent gets past the checksums of the zip file, which stop most of what FuzzRead makes.
func FuzzContent(f *testing.F) {
	a := member{name: "dependencies/x/A.ttcn", text: "a"}
	f.Add(a.name, "", "")
	f.Add(a.name, indexOf(a).text, string(must(sign(testKey(1), []byte(indexOf(a).text)))))
	f.Fuzz(func(t *testing.T, name, index, signature string) {
		if strings.HasSuffix(name, "/") || len(name) > 1000 {
			return // the zip writer refuses these
		}
		members := []member{{name: name, text: a.text}, {name: indexName, text: index}}
		if index == "" {
			members[1] = indexOf(members[0])
		}
		if signature != "" {
			members = append(members, member{name: signatureName, text: signature})
		}
		if p, err := Read(bytes.NewReader(zipOf(members...))); err == nil {
			checkAccepted(t, p)
		}
	})
}

func checkAccepted(t *testing.T, p *Pack) {
	files := must(p.Files.FS())
	for name, want := range p.Files {
		if got, err := fs.ReadFile(files, name); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("%q cannot be read back: %v", name, err)
		}
	}
	if data, err := p.Bytes(nil); err == nil {
		if again, err := Read(bytes.NewReader(data)); err != nil || !again.Files.Equal(p.Files) {
			t.Fatalf("it does not survive packing: %v", err)
		}
	}
}
