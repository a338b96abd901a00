// Command release builds the release archives: for each platform, gidx-pipe and
// its plugins with the licence, the docs, and the files that those link to.
// Run it at the root of the checkout:
//
//	go run ./internal/cmd/release -version v1.0.0
//
// It builds for six platforms, or with -platforms linux/amd64,darwin/arm64 for
// just those. The same source and Go version give the same archives, byte for
// byte.
package main

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
)

const allPlatforms = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

func main() {
	version := flag.String("version", "dev", "the version that the programs report, and the archives are named by")
	platforms := flag.String("platforms", allPlatforms, "the platforms to build for, as SYSTEM/ARCH with commas between")
	dir := flag.String("o", "dist", "the directory for the archives and SHA256SUMS")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := release(ctx, *dir, *version, strings.Split(*platforms, ","))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(2)
	}
}

func release(ctx context.Context, dir, version string, platforms []string) error {
	if !regexp.MustCompile(`^[\w.+-]+$`).MatchString(version) {
		return fmt.Errorf("the version %q may have only letters, digits and . _ + -", version)
	}
	docs, err := filepath.Glob("docs/*")
	if err != nil || len(docs) == 0 {
		return fmt.Errorf("there is no docs folder here; run it at the root of the checkout")
	}
	texts, err := withLinked(append([]string{"LICENSE", "README.md", "CHANGELOG.md", "pipeline.toml", "examples"}, docs...))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	var sums strings.Builder
	for _, platform := range platforms {
		name, data, err := build(ctx, version, platform, texts)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(dir, name))
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), []byte(sums.String()), 0o666)
}

// build returns the name and the contents of one platform's archive.
func build(ctx context.Context, version, platform string, texts []string) (name string, data []byte, err error) {
	system, arch, ok := strings.Cut(platform, "/")
	if !ok {
		return "", nil, fmt.Errorf("a platform is SYSTEM/ARCH, as in %s", allPlatforms)
	}
	bin, err := os.MkdirTemp("", "gidx-release-")
	if err != nil {
		return "", nil, err
	}
	defer func() { _ = os.RemoveAll(bin) }()
	cmd := exec.CommandContext(ctx, "go", "build", "-trimpath", "-buildvcs=false",
		"-ldflags=-s -w -X main.version="+version, "-o", bin+string(filepath.Separator), "./cmd/...")
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := cmd.Run(); err != nil {
		return "", nil, fmt.Errorf("go build: %w", err)
	}
	programs, err := os.ReadDir(bin)
	if err != nil {
		return "", nil, err
	}
	name = fmt.Sprintf("gidx-%s-%s-%s", version, system, arch)
	var members []member
	for _, program := range programs {
		members = append(members, member{name + "/" + program.Name(), filepath.Join(bin, program.Name()), 0o755})
	}
	for _, text := range texts {
		members = append(members, member{name + "/" + filepath.ToSlash(text), text, 0o644})
	}
	if system == "windows" {
		data, err = zipped(members)
		return name + ".zip", data, err
	}
	data, err = tarred(members)
	return name + ".tar.gz", data, err
}
