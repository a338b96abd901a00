package queue

import (
	"fmt"
	"slices"
	"sync"

	"github.com/hashicorp/go-hclog"
)

const (
	maxWarnings  = 30
	moreWarnings = "the worker's log has more warnings"
)

// A recordingLogger also keeps a task's warnings, such as those about skipped
// input, for the person who submitted it.
type recordingLogger struct {
	hclog.Logger
	mutex    sync.Mutex
	warnings []string
}

func (l *recordingLogger) Warn(message string, args ...any) { l.Log(hclog.Warn, message, args...) }

func (l *recordingLogger) Log(level hclog.Level, message string, args ...any) {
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
		l.warnings = append(l.warnings, message)
	case len(l.warnings) == maxWarnings:
		l.warnings = append(l.warnings, moreWarnings)
	}
}

func (l *recordingLogger) recorded() []string {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return slices.Clone(l.warnings)
}
