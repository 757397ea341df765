//go:build interop

package pack

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// keygen runs ssh-keygen in a folder, with no agent.
func keygen(folder string, input []byte, arguments ...string) ([]byte, error) {
	var complaint bytes.Buffer
	command := exec.Command("ssh-keygen", arguments...)
	command.Dir, command.Env, command.Stdin, command.Stderr = folder, []string{}, bytes.NewReader(input), &complaint
	output, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", command, err, &complaint)
	}
	return output, err
}

func partOf(data []byte, name string) []byte {
	return must(fs.ReadFile(must(zip.NewReader(bytes.NewReader(data), int64(len(data)))), name))
}

func opensshVerifies(t *testing.T, data []byte, signers string) error {
	folder := t.TempDir()
	must(0, os.WriteFile(filepath.Join(folder, "signers"), []byte(signers), 0o600))
	must(0, os.WriteFile(filepath.Join(folder, signatureName), partOf(data, signatureName), 0o600))
	_, err := keygen(folder, partOf(data, indexName), "-Y", "verify", "-f", "signers", "-I", "lab", "-n", namespace, "-s", signatureName)
	return err
}

func TestOpenSSHAcceptsOurSignature(t *testing.T) {
	for _, passphrase := range []string{"", "open sesame"} {
		folder := t.TempDir()
		must(keygen(folder, nil, "-q", "-t", "ed25519", "-N", passphrase, "-f", "key"))
		key := must(ParseKey(must(os.ReadFile(filepath.Join(folder, "key"))), func() ([]byte, error) { return []byte(passphrase), nil }))
		if err := opensshVerifies(t, must(example().Bytes(key)), "lab "+string(must(os.ReadFile(filepath.Join(folder, "key.pub"))))); err != nil {
			t.Error(err)
		}
	}
}

func TestOpenSSHReadsSignersAsWeDo(t *testing.T) {
	data := must(example().Bytes(testKey(1)))
	for lines, objection := range signerLines {
		if err := opensshVerifies(t, data, signersText(lines)); (err == nil) != (objection == "") {
			t.Errorf("%q: we say %q, and OpenSSH %v", lines, objection, err)
		}
	}
}

func TestWeAcceptOpenSSHsSignature(t *testing.T) {
	a := member{name: "A.ttcn", text: "a"}
	for _, kind := range []string{"ed25519", "ecdsa", "rsa"} {
		folder := t.TempDir()
		must(keygen(folder, nil, "-q", "-t", kind, "-N", "", "-f", "key"))
		read := func(options ...string) (*Pack, error) {
			signature := must(keygen(folder, []byte(indexOf(a).text), append([]string{"-Y", "sign", "-f", "key"}, options...)...))
			return Read(bytes.NewReader(zipOf(a, indexOf(a), member{name: signatureName, text: string(signature)})))
		}
		for _, hash := range []string{"sha256", "sha512"} {
			p, err := read("-n", namespace, "-O", "hashalg="+hash)
			if err != nil || !bytes.Contains(must(keygen(folder, nil, "-l", "-f", "key.pub")), []byte(p.Fingerprint())) {
				t.Errorf("%s with %s: %v", kind, hash, err)
			}
		}
		if _, err := read("-n", "git"); err == nil || !strings.Contains(err.Error(), `made for "git"`) {
			t.Errorf("%s for another purpose: %v", kind, err)
		}
	}
}
