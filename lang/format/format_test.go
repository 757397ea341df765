package format

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"tandem/lang/source"
)

func samples(t testing.TB, pattern string) map[string]string {
	names, _ := filepath.Glob(filepath.Join("testdata", pattern))
	if len(names) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	texts := map[string]string{}
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		texts[name] = source.NewFile(name, data).Text
	}
	return texts
}

func fileOf(text string) *source.File { return source.NewFile("Sample.ttcn", []byte(text)) }

// Each NAME.ttcn is formatted, and is what NAME.in becomes.
func TestSamples(t *testing.T) {
	wanted := samples(t, "*.ttcn")
	for name, text := range samples(t, "*.*") {
		got, err := Source(fileOf(text))
		if want := wanted[strings.TrimSuffix(name, filepath.Ext(name))+".ttcn"]; err != nil || got != want {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
	}
}

func TestVerificationNoticesAChange(t *testing.T) {
	const original = "function f() { /* c */ var integer a := 1\n log(a) }"
	before, err := read(fileOf(original))
	if err != nil {
		t.Fatal(err)
	}
	for old, changed := range map[string]string{"/* c */": "", " c ": " d ", "1": "2", ":= 1": ":=\n1", "a :=": "a/**/:="} {
		after, err := read(fileOf(strings.Replace(original, old, changed, 1)))
		if err != nil || before.means(after) {
			t.Errorf("%q for %q went unnoticed (%v)", changed, old, err)
		}
	}
}

// checkStable relies on Source to compare the tokens, the comments and the tree.
func checkStable(t rapid.TB, text string) {
	once, err := Source(fileOf(text))
	if errors.As(err, new(source.Diagnostics)) {
		return
	} else if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if twice, err := Source(fileOf(once)); err != nil || twice != once {
		t.Fatalf("%v\nonce:\n%s\ntwice:\n%s", err, once, twice)
	}
}

func TestAnyWhiteSpaceAndComments(t *testing.T) {
	fillers := rapid.SampledFrom([]string{" ", "   ", "\t", "\n", "\n\n\n ", "/* a */", " // b \n", "/* c\n\t d */", "/** e\n * f */\n"})
	for _, text := range samples(t, "*.*") {
		file, _ := read(fileOf(text))
		rapid.Check(t, func(t *rapid.T) {
			added := rapid.MapOfN(rapid.IntRange(0, len(file.tokens)-1), fillers, 0, 12).Draw(t, "added")
			var varied strings.Builder
			end := 0
			for i, token := range file.tokens {
				varied.WriteString(text[end:token.Offset] + added[i] + token.Text)
				end = token.End()
			}
			checkStable(t, varied.String())
		})
	}
}

func FuzzSource(f *testing.F) {
	for _, text := range samples(f, "*.*") {
		f.Add(text)
	}
	f.Add("")
	f.Fuzz(func(t *testing.T, text string) { checkStable(t, text) })
}
