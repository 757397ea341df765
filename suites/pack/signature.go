package pack

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/pem"
	"errors"
	"fmt"

	"golang.org/x/crypto/ssh"
)

// A signature is OpenSSH's SSHSIG (PROTOCOL.sshsig), which "ssh-keygen -Y" also writes and checks.
const (
	magic            = "SSHSIG"
	signatureVersion = 1
	armour           = "SSH SIGNATURE"
	// namespace keeps a signature made for anything else, such as a commit, from vouching for a pack.
	namespace = "tandem-pack"
)

type signature struct {
	Version                   uint32
	PublicKey                 []byte
	Namespace, Reserved, Hash string
	Signature                 []byte
}

// signed returns what the key signs for a message.
func (s signature) signed(message []byte) ([]byte, error) {
	var sum []byte
	switch s.Hash {
	case "sha256":
		sum = new(sha256.Sum256(message))[:]
	case "sha512":
		sum = new(sha512.Sum512(message))[:]
	default:
		return nil, fmt.Errorf("the hash %q is not supported", s.Hash)
	}
	return append([]byte(magic), ssh.Marshal(struct {
		Namespace, Reserved, Hash string
		Sum                       []byte
	}{s.Namespace, "", s.Hash, sum})...), nil
}

// ParseKey reads a private ed25519 key as ssh-keygen writes it. It asks for the passphrase only if there is one.
func ParseKey(data []byte, passphrase func() ([]byte, error)) (ssh.Signer, error) {
	if _, _, _, _, err := ssh.ParseAuthorizedKey(data); err == nil {
		return nil, errors.New("it is a public key; signing needs the private one")
	}
	key, err := ssh.ParsePrivateKey(data)
	if errors.As(err, new(*ssh.PassphraseMissingError)) {
		var secret []byte
		if secret, err = passphrase(); err == nil {
			key, err = ssh.ParsePrivateKeyWithPassphrase(data, secret)
		}
	}
	if err != nil {
		return nil, err
	}
	// Its signatures have nothing random in them, so a signed pack is reproducible too.
	if kind := key.PublicKey().Type(); kind != ssh.KeyAlgoED25519 {
		return nil, fmt.Errorf(`it is an %s key; make one with "ssh-keygen -t ed25519"`, kind)
	}
	return key, nil
}

func sign(key ssh.Signer, message []byte) ([]byte, error) {
	s := signature{Version: signatureVersion, PublicKey: key.PublicKey().Marshal(), Namespace: namespace, Hash: "sha512"}
	data, err := s.signed(message)
	if err != nil {
		return nil, err
	}
	made, err := key.Sign(rand.Reader, data)
	if err != nil {
		return nil, err
	}
	s.Signature = ssh.Marshal(made)
	return pem.EncodeToMemory(&pem.Block{Type: armour, Bytes: append([]byte(magic), ssh.Marshal(s)...)}), nil
}

// signerOf returns the key that signed the message.
func signerOf(armoured, message []byte) (ssh.PublicKey, error) {
	block, _ := pem.Decode(armoured)
	var s signature
	var made ssh.Signature
	if block == nil || block.Type != armour || !bytes.HasPrefix(block.Bytes, []byte(magic)) ||
		ssh.Unmarshal(block.Bytes[len(magic):], &s) != nil || ssh.Unmarshal(s.Signature, &made) != nil || s.Version != signatureVersion {
		return nil, fmt.Errorf("it is damaged: %s is no SSH signature", signatureName)
	}
	switch {
	case s.Namespace != namespace:
		return nil, fmt.Errorf("its signature was made for %q, not for %q", s.Namespace, namespace)
	case made.Format == ssh.KeyAlgoRSA || made.Format == "ssh-dss":
		return nil, fmt.Errorf("its signature is of the kind %s, which rests on SHA-1", made.Format)
	}
	key, err := ssh.ParsePublicKey(s.PublicKey)
	var data []byte
	if err == nil {
		data, err = s.signed(message)
	}
	if err == nil {
		err = key.Verify(data, &made)
	}
	if err != nil {
		return nil, fmt.Errorf("its signature does not fit its content: %w", err)
	}
	return key, nil
}
