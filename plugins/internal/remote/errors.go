package remote

import (
	"fmt"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gidx-pipe/gidx/stages/structures"
)

// An Error is a failure of a plugin.
type Error struct {
	// Plugin is the plugin's name, or empty if Err gives it.
	Plugin string
	// Stage is the stage and its implementation, or empty if Err gives them.
	Stage string
	Err   error
	// Log is the end of the plugin's log.
	Log []string
}

// Error implements error.
func (e *Error) Error() string {
	var b strings.Builder
	switch {
	case e.Stage != "":
		fmt.Fprintf(&b, "plugin %s, %s: ", e.Plugin, e.Stage)
	case e.Plugin != "":
		fmt.Fprintf(&b, "plugin %s: ", e.Plugin)
	}
	b.WriteString(e.Err.Error())
	if len(e.Log) > 0 {
		b.WriteString("\nthe plugin's last log lines:\n  | " + strings.Join(e.Log, "\n  | "))
	}
	return b.String()
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// A violation is a breach of the protocol, after which the plugin is ended.
type violation struct{ error }

func violationf(format string, args ...any) error { return violation{fmt.Errorf(format, args...)} }

// An inputError is a failure of the host's own input, for which no plugin is
// to blame.
type inputError struct{ error }

// damage is a plugin's finding that a section is damaged.
type damage string

func (d damage) Error() string { return string(d) }
func (d damage) Unwrap() error { return structures.ErrCorrupt }

// diagnose turns the status of a failed call into its cause.
func (c *Client) diagnose(err error) error {
	s := status.Convert(err)
	switch s.Code() {
	case codes.DataLoss:
		return damage(oneLine(s.Message()))
	case codes.Unavailable, codes.Canceled, codes.Internal:
		if fate := c.peer.Fate(); fate != nil {
			return fate
		}
	case codes.Unimplemented:
		return fmt.Errorf("it does not implement a call that it needs: %s", oneLine(s.Message()))
	}
	return fmt.Errorf("%s", oneLine(s.Message()))
}
