package queue

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/go-hclog"
)

// These keep a record well within a message.
const (
	maxWarnings = 30
	maxText     = 8 << 10
)

func shorten(text string) string {
	if len(text) <= maxText {
		return text
	}
	return strings.ToValidUTF8(text[:maxText], "") + "..."
}

// A notingLogger also keeps a task's warnings, such as those about skipped
// input, for the person who submitted it.
type notingLogger struct {
	hclog.Logger
	mutex    sync.Mutex
	warnings []string
}

func (l *notingLogger) Warn(message string, args ...any) { l.Log(hclog.Warn, message, args...) }

func (l *notingLogger) Log(level hclog.Level, message string, args ...any) {
	l.Logger.Log(level, message, args...)
	if level < hclog.Warn {
		return
	}
	for i := 0; i+1 < len(args); i += 2 {
		message += fmt.Sprintf(", %v=%v", args[i], args[i+1])
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	switch {
	case len(l.warnings) < maxWarnings:
		l.warnings = append(l.warnings, shorten(message))
	case len(l.warnings) == maxWarnings:
		l.warnings = append(l.warnings, "the worker's log has more warnings")
	}
}

func (l *notingLogger) noted() []string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return slices.Clone(l.warnings)
}
