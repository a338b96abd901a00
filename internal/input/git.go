package input

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A gitProcess is a running plumbing command. Those run no hook, filter, pager
// or diff driver; startGit turns off the two other ways in which a repository's
// configuration could run a program.
type gitProcess struct {
	*bufio.Reader
	ctx    context.Context
	cmd    *exec.Cmd
	kill   context.CancelFunc
	stderr bytes.Buffer
}

// gitLocators are the variables by which a hook that runs us would point git
// at its own repository.
var gitLocators = []string{
	"GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY",
	"GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_NAMESPACE", "GIT_PREFIX",
	"GIT_IMPLICIT_WORK_TREE", "GIT_GRAFT_FILE", "GIT_SHALLOW_FILE",
}

var (
	errGitFailed     = errors.New("git failed")
	errMissingObject = errors.New("the repository is damaged or a partial clone")
)

func startGit(ctx context.Context, repo string, stdin []byte, args ...string) (*gitProcess, error) {
	p := &gitProcess{ctx: ctx}
	ctx, p.kill = context.WithCancel(ctx)
	// A file system monitor is a command, and so is a partial clone's fetch.
	// Before git 2.42, core.useReplaceRefs overrides --no-replace-objects.
	global := []string{"-C", repo, "-c", "core.fsmonitor=", "-c", "core.useReplaceRefs=false", "--no-replace-objects", "--literal-pathspecs"}
	p.cmd = exec.CommandContext(ctx, "git", append(global, args...)...)
	p.cmd.Env = append(slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(gitLocators, name)
	}), "GIT_NO_LAZY_FETCH=1", "GIT_ALLOW_PROTOCOL=none", "GIT_FLUSH=0")
	p.cmd.Stdin, p.cmd.Stderr, p.cmd.WaitDelay = bytes.NewReader(stdin), &p.stderr, time.Second/2
	stdout, err := p.cmd.StdoutPipe()
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		p.kill()
		return nil, fmt.Errorf("reading history needs the git program: %w", err)
	}
	p.Reader = bufio.NewReaderSize(stdout, 64<<10)
	return p, nil
}

// wait returns the command's failure, once its output has ended.
func (p *gitProcess) wait() error {
	defer p.kill()
	err := p.cmd.Wait()
	switch {
	case p.ctx.Err() != nil:
		return p.ctx.Err()
	case err != nil:
		return fmt.Errorf("%w (%w): %s", errGitFailed, err, bytes.TrimSpace(p.stderr.Bytes()))
	}
	return nil
}

func (p *gitProcess) close() {
	p.kill()
	_ = p.cmd.Wait() // it may have been waited for, and its fate no longer matters
}

func gitOutput(ctx context.Context, repo string, stdin []byte, args ...string) ([]byte, error) {
	p, err := startGit(ctx, repo, stdin, args...)
	if err != nil {
		return nil, err
	}
	out, err := io.ReadAll(p)
	return out, errors.Join(p.wait(), err)
}

// confineGit checks that a repository and all its objects lie within the roots.
func confineGit(ctx context.Context, allowed roots, repo string) error {
	if len(allowed) == 0 {
		return nil
	}
	if err := allowed.check(repo); err != nil {
		return err
	}
	if err := checkGitVersion(ctx); err != nil {
		return err
	}
	out, err := gitOutput(ctx, repo, nil, "rev-parse", "--path-format=absolute", "--git-path", "objects")
	if err != nil {
		return err
	}
	objects := strings.TrimSuffix(string(out), "\n")
	if _, err := os.Stat(join(objects, "info/alternates")); err == nil {
		return errors.New("it borrows objects from elsewhere, which confined input does not allow")
	}
	return allowed.check(objects)
}

// blobIDs returns the requests for the leading units that are blobs of one
// repository, and their number.
func blobIDs(units []Unit) (ids []byte, n int, err error) {
	for ; n < len(units) && units[n].Blob != "" && units[n].File == units[0].File; n++ {
		if strings.Trim(units[n].Blob, "0123456789abcdef") != "" {
			return nil, 0, fmt.Errorf("%q is not a git object id", units[n].Blob)
		}
		ids = append(append(ids, units[n].Blob...), '\n')
	}
	return ids, n, nil
}

// blobSize parses the line with which cat-file answers a request.
func blobSize(line string, u Unit) (int64, error) {
	if size, ok := strings.CutPrefix(strings.TrimSpace(line), u.Blob+" blob "); ok {
		return strconv.ParseInt(size, 10, 64)
	}
	return 0, fmt.Errorf("object %s is missing: %w; fetch it, or leave the file out with input.exclude", u.Blob, errMissingObject)
}

// blobReader gets a run of blobs from one process, which works ahead of us.
type blobReader struct {
	*gitProcess
	left   int   // blobs not yet begun
	unread int64 // bytes of the current one
	begun  bool
}

func openBlobs(ctx context.Context, allowed roots, units []Unit) (*blobReader, error) {
	ids, n, err := blobIDs(units)
	if err == nil {
		err = confineGit(ctx, allowed, units[0].File)
	}
	if err != nil {
		return nil, err
	}
	p, err := startGit(ctx, units[0].File, ids, "cat-file", "--batch", "--buffer")
	if err != nil {
		return nil, err
	}
	return &blobReader{gitProcess: p, left: n}, nil
}

func (b *blobReader) next(u Unit) (io.Reader, error) {
	if b.begun { // a line end follows each blob
		if _, err := b.Discard(int(b.unread) + 1); err != nil {
			return nil, b.cutShort()
		}
	}
	line, err := b.ReadString('\n')
	if err != nil {
		return nil, b.cutShort()
	}
	b.left, b.begun = b.left-1, true
	b.unread, err = blobSize(line, u)
	return b, err
}

func (b *blobReader) Read(p []byte) (int, error) {
	if b.unread == 0 {
		return 0, io.EOF
	}
	n, err := b.Reader.Read(p[:min(int64(len(p)), b.unread)])
	if b.unread -= int64(n); err != nil {
		err = b.cutShort()
	}
	return n, err
}

func (b *blobReader) cutShort() error {
	if err := b.wait(); err != nil {
		return err
	}
	return errors.New("git's output ended early")
}
