package settings

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/registry"
)

// As checks that a value has type T, by the rules and in the words that options
// are checked.
func As[T any](s Setting) (value T, err error) {
	values, err := registry.Resolve([]registry.Option{{Default: value}}, registry.Values{"": s.Like(value)})
	if err != nil {
		return value, errors.Unwrap(err)
	}
	return values[""].(T), nil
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
