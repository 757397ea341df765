package pack

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/pem"
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"tandem/lang/source"
)

// signerLines are allowed_signers files, with KEY for the key that signs, and why each does not vouch for it.
var signerLines = map[string]string{
	"lab KEY": "",
	"# all labs\n\nother OTHER\r\n  lab,more\tKEY a comment": "",
	`"lab" KEY`:                         "",
	`lab namespaces="git,tandem-*" KEY`: "",
	`lab valid-after="20200101",valid-before="20991231235959Z" KEY`: "",
	"lab valid-before=\"20200101\" KEY\nlab KEY":                    "",
	"":                                    "not among the signers",
	"lab OTHER":                           "not among the signers",
	"#lab KEY":                            "not among the signers",
	`lab namespaces="git" KEY`:            "not trusted for packs",
	`lab namespaces="*,!tandem-pac?" KEY`: "not trusted for packs",
	"lab cert-authority KEY":              "not trusted for packs",
	`lab valid-after="209901010000" KEY`:  "not valid yet",
	`lab valid-before="20200101Z" KEY`:    "has expired",
	"KEY":                                 "signers:1:1: expected a name and then a public key",
	"\nlab frob KEY":                      "signers:2:1: unknown option frob",
	`lab valid-before="soon" KEY`:         "is no time",
}

func signersText(lines string) string {
	public := func(seed byte) string {
		return strings.TrimSpace(string(ssh.MarshalAuthorizedKey(testKey(seed).PublicKey())))
	}
	return strings.NewReplacer("KEY", public(1), "OTHER", public(2)).Replace(lines) + "\n"
}

func TestSigners(t *testing.T) {
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	for lines, want := range signerLines {
		signers, err := ReadSigners(source.NewFile("signers", []byte(signersText(lines))))
		name := ""
		if err == nil {
			name, err = signers.Vouching(&Pack{SignedBy: testKey(1).PublicKey()}, now)
		}
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) || err == nil && !strings.HasPrefix(name, "lab") {
			t.Errorf("%q: got %q, %v; want %q", lines, name, err, want)
		}
		if _, err := signers.Vouching(&Pack{}, now); err == nil {
			t.Errorf("%q vouches for a pack that is not signed", lines)
		}
	}
}

func TestKeys(t *testing.T) {
	private := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	locked := pem.EncodeToMemory(must(ssh.MarshalPrivateKeyWithPassphrase(private, "", []byte("right"))))
	for _, c := range []struct {
		key              []byte
		passphrase, want string
	}{
		{pem.EncodeToMemory(must(ssh.MarshalPrivateKey(private, ""))), "", "<nil>"},
		{locked, "right", "<nil>"},
		{locked, "wrong", "password incorrect"},
		{ssh.MarshalAuthorizedKey(testKey(1).PublicKey()), "", "it is a public key"},
		{pem.EncodeToMemory(must(ssh.MarshalPrivateKey(must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), ""))), "", "-t ed25519"},
		{[]byte("text"), "", "no key found"},
	} {
		_, err := ParseKey(c.key, func() ([]byte, error) {
			if c.passphrase == "" {
				t.Error("a passphrase is asked for without need")
			}
			return []byte(c.passphrase), nil
		})
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
