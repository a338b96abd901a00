//go:build !race

package server

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// A firefox is driven by its own protocol, Marionette, in which a message is JSON after its length.
type firefox struct {
	conn net.Conn
	in   *bufio.Reader
}

// plainHost is not taken for a secure address, as loopback is. Browsers send it fewer headers.
const plainHost = "gidx.test"

func startFirefox(t *testing.T) firefox {
	program, profile, address := testkit.NeedTool(t, "firefox-esr", "firefox"), t.TempDir(), testkit.FreeAddress(t)
	_, port, _ := net.SplitHostPort(address)
	// Every name leads to loopback, so the browser's own services are never asked.
	preferences := fmt.Sprintf(`user_pref("marionette.port", %s); user_pref("network.dns.native-is-localhost", true); user_pref("network.proxy.type", 0);`, port)
	must(t, os.WriteFile(filepath.Join(profile, "user.js"), []byte(preferences), 0o600))
	cmd := exec.Command(program, "--headless", "--marionette", "--no-remote", "--profile", profile)
	cmd.Env = append(os.Environ(), "HOME="+profile)
	testkit.StartServer(t, address, cmd)
	conn, err := net.Dial("tcp", address)
	must(t, err)
	f := firefox{conn, bufio.NewReader(conn)}
	t.Cleanup(func() {
		_, _ = f.call("Marionette:Quit", map[string]any{}) // so that it stops writing to its profile
		_, _ = io.Copy(io.Discard, conn)
		_ = conn.Close()
	})
	_, err = f.read() // its greeting
	must(t, err)
	_, err = f.call("WebDriver:NewSession", map[string]any{})
	must(t, err)
	return f
}

func (f firefox) read() ([]byte, error) {
	_ = f.conn.SetDeadline(time.Now().Add(2 * time.Minute)) // a read fails too if this does
	var length int
	if _, err := fmt.Fscanf(f.in, "%d:", &length); err != nil {
		return nil, err
	}
	message := make([]byte, length)
	_, err := io.ReadFull(f.in, message)
	return message, err
}

func (f firefox) call(command string, parameters map[string]any) (string, error) {
	message := marshal([]any{0, 1, command, parameters})
	if _, err := fmt.Fprintf(f.conn, "%d:%s", len(message), message); err != nil {
		return "", err
	}
	var failure, result struct{ Message, Value any }
	reply, err := f.read()
	if err == nil {
		err = json.Unmarshal(reply, &[]any{new(int), new(int), &failure, &result})
	}
	if err == nil && failure.Message != nil {
		err = fmt.Errorf("%s: %v", command, failure.Message)
	}
	return fmt.Sprint(result.Value), err
}

func (f firefox) navigate(address string) error {
	_, err := f.call("WebDriver:Navigate", map[string]any{"url": address})
	return err
}

func (f firefox) evaluate(expression string) (string, error) {
	return f.call("WebDriver:ExecuteScript", map[string]any{"script": "return " + expression, "args": []any{}})
}

// TestFirefoxBehindNginx signs in with a token, and follows the main paths under a prefix of a plain proxy.
func TestFirefoxBehindNginx(t *testing.T) {
	t.Parallel()
	const token = "0123456789abcdef"
	s := newSite(t, func(o *Options) { o.Access.Token = token }, textIndex(t), sequenceIndex(t), historyIndex(t), geneIndex(t))
	proxy := strings.Replace(testkit.Nginx(t, "location /search/ { proxy_pass "+s.url+"/; }"), "127.0.0.1", plainHost, 1) + "/search"
	b := browser{site: s, driver: startFirefox(t)}
	b.url = strings.Replace(proxy, "//", "//anyone:"+token+"@", 1)
	b.open("q", "debug")
	b.shows("mark", "debug")
	b.url = proxy
	for _, test := range []func(browser){testSequences, testHistory, testGenes, testAssays} {
		test(b)
	}
}
