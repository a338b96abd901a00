package input

import (
	"context"
	"errors"
	"fmt"
	"strings"
)

// The least version of git. Its rev-parse is the first with --path-format.
const leastGitMajor, leastGitMinor = 2, 31

var errOldGit = errors.New("git is too old")

// checkGitVersion fails with errOldGit if the git program says that it is older
// than the least version.
func checkGitVersion(ctx context.Context) error {
	out, err := gitOutput(ctx, ".", nil, "version")
	if err != nil {
		return err
	}
	var major, minor int
	if n, _ := fmt.Sscanf(string(out), "git version %d.%d", &major, &minor); n < 2 {
		return nil // a build from source may have no number
	}
	if major < leastGitMajor || major == leastGitMajor && minor < leastGitMinor {
		return fmt.Errorf("%w: it is version %d.%d, and reading history needs %d.%d; upgrade git, or put a newer one first in PATH",
			errOldGit, major, minor, leastGitMajor, leastGitMinor)
	}
	return nil
}

// explainPartialClone adds the cause and the cure to a failure in a partial clone.
// What git says there is only that it was not allowed to fetch.
func explainPartialClone(ctx context.Context, repo string, failure error) error {
	if !errors.Is(failure, errGitFailed) && !errors.Is(failure, errMissingObject) {
		return failure
	}
	// Git exits with 1 if no key matches.
	out, _ := gitOutput(ctx, repo, nil, "config", "--get-regexp", `^(extensions\.partialclone|remote\..*\.promisor)$`)
	for line := range strings.Lines(string(out)) {
		if !strings.HasSuffix(line, " false\n") {
			return fmt.Errorf("it is a partial clone, and the objects that it lacks are not fetched; clone it again without --filter: %w", failure)
		}
	}
	return failure
}
