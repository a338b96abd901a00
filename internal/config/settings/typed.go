package settings

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/registry"
)

// Typed returns the value if it has the type of model. It goes by the rules, and
// fails in the words, by which options are checked.
func (s Setting) Typed(model any) (any, error) {
	values, err := registry.Resolve([]registry.Option{{Default: model}}, registry.Values{"": s.Like(model)})
	return values[""], errors.Unwrap(err)
}

// As is [Setting.Typed] for a type that is known when compiling.
func As[T any](s Setting) (T, error) {
	value, err := s.Typed(*new(T))
	typed, _ := value.(T) // it is nil after an error
	return typed, err
}

// Size reads the value as a number of bytes. The minimum is there to catch one
// that was given without its unit.
func (s Setting) Size(minimum uint64) (int64, error) {
	text := fmt.Sprint(s.Like(""))
	bytes, err := humanize.ParseBytes(text)
	switch {
	case err != nil || bytes > math.MaxInt64/2 || strings.Contains(text, ","): // ParseBytes would read 1,5GB as 15GB
		return 0, fmt.Errorf(`want a size such as "512MiB" or "4GB", found %q`, text)
	case bytes < minimum:
		return 0, fmt.Errorf(`%d B is under the minimum of %s; give a unit, as in "512MiB"`, bytes, humanize.IBytes(minimum))
	}
	return int64(bytes), nil
}
