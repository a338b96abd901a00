package registry

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// Values gives options by name. Each is a bool, an int64, a float64, a string
// or a []string.
type Values map[string]any

// An Option describes one setting of an implementation.
type Option struct {
	Name string
	// Default is the value when none is given. Its type, one of those of
	// [Values], is the option's type.
	Default any
	// Doc says in one line what the option does, and what values it takes.
	Doc string
	// Path marks a string that names a file. A configuration file gives it
	// relative to itself.
	Path bool
}

// An OptionError says what is wrong with one option.
type OptionError struct {
	Option string
	Err    error
}

// Error implements error.
func (e *OptionError) Error() string { return fmt.Sprintf("option %q: %v", e.Option, e.Err) }

// Unwrap returns the cause.
func (e *OptionError) Unwrap() error { return e.Err }

// Resolve returns a value of the right type for each of options: the given
// one, or else the default. It also takes an int for an int64, an integer for
// a float64, and a []any of strings for a []string.
func Resolve(options []Option, given Values) (Values, error) {
	values := make(Values, len(options))
	for _, option := range options {
		values[option.Name] = option.Default
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		model, known := values[name]
		if !known {
			return nil, &OptionError{name, fmt.Errorf("unknown; %s", choices(slices.Sorted(maps.Keys(values))))}
		}
		value := widen(given[name], model)
		if reflect.TypeOf(value) != reflect.TypeOf(model) {
			return nil, &OptionError{name, fmt.Errorf("want %s, found %s", describe(model), describe(value))}
		}
		values[name] = value
	}
	return values, nil
}

// widen converts value towards the type of model where that loses nothing.
func widen(value, model any) any {
	switch v := value.(type) {
	case int:
		return widen(int64(v), model)
	case int64:
		if _, ok := model.(float64); ok {
			return float64(v)
		}
	case []any:
		list := make([]string, len(v))
		for i, item := range v {
			var ok bool
			if list[i], ok = item.(string); !ok {
				return value
			}
		}
		return list
	}
	return value
}

func describe(value any) string {
	switch value.(type) {
	case bool:
		return "true or false"
	case int64:
		return "an integer"
	case float64:
		return "a number"
	case string:
		return "a string"
	case []string:
		return "a list of strings"
	case []any:
		return "a list of other things than strings"
	case map[string]any:
		return "a table"
	}
	return fmt.Sprintf("a %T", value)
}
