package testkit

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// FreeAddress returns an address on loopback at which nothing listens.
func FreeAddress(tb testing.TB) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return listener.Addr().String()
}

// StartServer runs a command until the test ends, and waits until it listens at an address.
func StartServer(tb testing.TB, address string, cmd *exec.Cmd) {
	tb.Helper()
	var log bytes.Buffer
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &log, &log, time.Second
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // it is killed
		close(ended)
	}()
	tb.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-ended
	})
	for {
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			return
		}
		select {
		case <-ended:
			tb.Fatalf("%s ended:\n%s", cmd.Path, &log)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// Nginx starts nginx with the directives of one server block, and returns its URL.
func Nginx(tb testing.TB, directives string) string {
	tb.Helper()
	program, dir, address := NeedTool(tb, "nginx", "/usr/sbin/nginx"), tb.TempDir(), FreeAddress(tb)
	config := fmt.Sprintf(`daemon off; master_process off; pid pid; error_log stderr; events {}
http { access_log off; client_body_temp_path a; proxy_temp_path b; fastcgi_temp_path c; uwsgi_temp_path d; scgi_temp_path e;
server { listen %s; %s } }`, address, directives)
	if err := os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(config), 0o600); err != nil {
		tb.Fatal(err)
	}
	StartServer(tb, address, exec.Command(program, "-e", "stderr", "-p", dir, "-c", "nginx.conf"))
	return "http://" + address
}
