package history

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// writeIdentity writes name as a secret, and as a certificate with its key.
func writeIdentity(t *testing.T, dir, name string) {
	t.Helper()
	public, private, keyErr := ed25519.GenerateKey(nil)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotAfter: time.Now().Add(time.Hour)}
	certificate, certErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	if err = errors.Join(keyErr, certErr, err); err != nil {
		t.Fatal(err)
	}
	writeFile(t, filepath.Join(dir, "secret"), name)
	writeFile(t, filepath.Join(dir, "tls.crt"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	writeFile(t, filepath.Join(dir, "tls.key"), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
}

func TestCredentialsAreSentAndRotationIsPickedUp(t *testing.T) {
	bearer := func(r *http.Request) string { return strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ") }
	password := func(r *http.Request) string { _, secret, _ := r.BasicAuth(); return secret }
	issuer := serve(t, func(w http.ResponseWriter, r *http.Request) {
		reply(200, fmt.Sprintf(`{"access_token":%q,"token_type":"Bearer","expires_in":3600}`, password(r)))(w, r)
	})
	for name, c := range map[string]struct {
		config, tls string
		identity    func(*http.Request) string
	}{
		"bearer": {"authorization: {credentials_file: secret}", "", bearer},
		"basic":  {"basic_auth: {username: foresail, password_file: secret}", "", password},
		"OAuth2": {fmt.Sprintf("oauth2: {client_id: foresail, client_secret_file: secret, token_url: %q}", issuer), "", bearer},
		"tenant": {"http_headers: {X-Scope-OrgID: {files: [secret]}}", "", func(r *http.Request) string { return r.Header.Get("X-Scope-OrgID") }},
		"mTLS":   {"", "cert_file: tls.crt, key_file: tls.key", func(r *http.Request) string { return r.TLS.PeerCertificates[0].Subject.CommonName }},
	} {
		t.Run(name, func(t *testing.T) {
			var seen atomic.Value
			server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				seen.Store(c.identity(r))
				reply(200, matrix("", ""))(w, r)
			}))
			server.TLS = &tls.Config{ClientAuth: tls.RequestClientCert}
			server.StartTLS()
			defer server.Close()
			dir := t.TempDir()
			writeIdentity(t, dir, "before")
			writeFile(t, filepath.Join(dir, "ca.crt"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
			writeFile(t, filepath.Join(dir, "http.yaml"), fmt.Sprintf("%s\ntls_config: {ca_file: ca.crt, %s}", c.config, c.tls))
			client := newClient(t, server.URL, func(o *Options) { o.HTTPConfigFile = filepath.Join(dir, "http.yaml") })
			for _, want := range []string{"before", "after"} {
				writeIdentity(t, dir, want)
				if _, err := load(t, client); err != nil || seen.Load() != want {
					t.Errorf("the server saw %q, want %q: %v", seen.Load(), want, err)
				}
			}
		})
	}
}
