package main

import (
	"crypto/ed25519"
	"encoding/pem"
	"os"
	"regexp"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/crypto/ssh"
)

// keygen KEY SIGNERS [PASSPHRASE] writes a new private key, and an allowed_signers file that trusts it.
func keygen(ts *testscript.TestScript, _ bool, args []string) {
	_, private, err := ed25519.GenerateKey(nil)
	ts.Check(err)
	block, err := ssh.MarshalPrivateKey(private, "")
	if len(args) > 2 {
		block, err = ssh.MarshalPrivateKeyWithPassphrase(private, "", []byte(args[2]))
	}
	ts.Check(err)
	public, err := ssh.NewPublicKey(private.Public())
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), pem.EncodeToMemory(block), 0o600))
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), append([]byte("lab@example.org "), ssh.MarshalAuthorizedKey(public)...), 0o600))
}

// capture NAME REGEXP sets a variable to the first match in stdout.
func captureMatch(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv(args[0], regexp.MustCompile(args[1]).FindString(ts.ReadFile("stdout")))
}
