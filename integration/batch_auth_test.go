//go:build unix

package integration

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"
)

// wantAccess checks that the flags good run a batch, that each of bad is refused,
// and that no message holds a secret.
func (y *batchYard) wantAccess(good []string, bad ...[]string) {
	var said []outcome
	for _, y.nats = range bad {
		got := y.submit("--log-level", "trace").wait()
		if got.status != 2 || !strings.Contains(got.stderr, "connecting to NATS at 127.0.0.1:") {
			y.Errorf("%q: %+v", y.nats, got)
		}
		said = append(said, got)
	}
	y.nats = append(good, "--log-level", "trace")
	worker, submitter := y.worker(), y.submit()
	y.wantBuilt(submitter)
	said = append(said, submitter.wait(), worker.stop(syscall.SIGTERM), y.start(nil, "batch", "status").wait())
	if text := fmt.Sprint(said); strings.Contains(text, "sesame") {
		y.Error("a secret was printed:", text)
	}
}

func TestBatchWithSecretsInTheURL(t *testing.T) {
	for name, c := range map[string]struct{ config, user string }{
		"token":    {`token: "sesame"`, "sesame"},
		"password": {`user: "ali", password: "open/sesame"`, "ali:open%2Fsesame"},
	} {
		t.Run(name, func(t *testing.T) {
			y := newBatchYard(t)
			_, address := startNATS(t, "authorization {timeout: 60, "+c.config+"}")
			url := func(user string) []string { return []string{"--nats", "nats://" + user + address} }
			y.wantAccess(url(c.user+"@"), url(""), url(c.user+"x@"))
		})
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestBatchWithCredentials(t *testing.T) {
	y := newBatchYard(t)
	operator, account, system := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount())
	id := func(key nkeys.KeyPair) string { return must(key.PublicKey()) }
	claims := jwt.NewAccountClaims(id(account))
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{DiskStorage: -1, MemoryStorage: -1, Streams: -1, Consumer: -1}
	_, address := startNATS(t, fmt.Sprintf("operator: %q\nsystem_account: %q\nresolver: MEMORY\nresolver_preload {%s: %q, %s: %q}",
		must(jwt.NewOperatorClaims(id(operator)).Encode(operator)), id(system),
		id(account), must(claims.Encode(operator)), id(system), must(jwt.NewAccountClaims(id(system)).Encode(operator))))
	flags := func(name string, issuer nkeys.KeyPair) []string {
		user := must(nkeys.CreateUser())
		writeFile(t, y.dir, name, string(must(jwt.FormatUserConfig(must(jwt.NewUserClaims(id(user)).Encode(issuer)), must(user.Seed())))))
		return []string{"--nats", address, "--nats-creds", name}
	}
	y.wantAccess(flags("good.creds", account), flags("stranger.creds", must(nkeys.CreateAccount())), []string{"--nats", address})
}

// writeCertificate writes NAME.pem, which signs itself, and NAME.key.
func writeCertificate(t *testing.T, dir, name string) (certificate, key string) {
	private := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	template.Subject.CommonName = name
	for suffix, block := range map[string]*pem.Block{
		".pem": {Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, private.Public(), private))},
		".key": {Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))},
	} {
		writeFile(t, dir, name+suffix, string(pem.EncodeToMemory(block)))
	}
	return filepath.Join(dir, name+".pem"), filepath.Join(dir, name+".key")
}

func TestBatchWithTLS(t *testing.T) {
	y := newBatchYard(t)
	server, serverKey := writeCertificate(t, y.dir, "server")
	client, clientKey := writeCertificate(t, y.dir, "client")
	stranger, strangerKey := writeCertificate(t, y.dir, "stranger")
	_, address := startNATS(t, fmt.Sprintf("tls {cert_file: %q, key_file: %q, ca_file: %q, verify: true, timeout: 60}", server, serverKey, client))
	flags := func(authority, certificate, key string) []string {
		return []string{"--nats", "tls://" + address, "--nats-ca", authority, "--nats-cert", certificate, "--nats-key", key}
	}
	y.wantAccess(flags(server, client, clientKey),
		flags(stranger, client, clientKey), flags(server, stranger, strangerKey), flags(server, "", "")[:4])
}
