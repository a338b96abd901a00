package stages

import (
	"context"
	"runtime"
)

// Env is what a stage may use, and where it reports. The zero value means all
// cores, no memory budget and no reports.
type Env struct {
	// Threads is how many goroutines may compute at once. A stage's output
	// must not depend on it.
	Threads int
	// Memory is the build's budget in bytes, or 0 for none.
	Memory int64
	// Progress hears that done of total units of work are complete; total is
	// 0 when unknown. It must be safe for concurrent use.
	Progress func(done, total int64)
}

type envKey struct{}

// WithEnv returns a context that carries env to the stages called with it.
func WithEnv(ctx context.Context, env Env) context.Context {
	return context.WithValue(ctx, envKey{}, env)
}

// EnvOf returns the Env that ctx carries, with defaults filled in: Threads is
// at least 1 and Progress is never nil.
func EnvOf(ctx context.Context) Env {
	env, _ := ctx.Value(envKey{}).(Env)
	if env.Threads <= 0 {
		env.Threads = runtime.GOMAXPROCS(0)
	}
	if env.Progress == nil {
		env.Progress = func(int64, int64) {}
	}
	return env
}
