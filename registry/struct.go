package registry

import (
	"fmt"
	"reflect"
	"strings"
)

// FromStruct returns the Entry of an implementation that is a struct whose
// options are its tagged fields:
//
//	type Mine struct {
//		Window  int    `option:"window" doc:"bytes to hash, 1 to 64"`
//		Model   string `option:"model,path" doc:"file to start from"`
//		NoPrune bool   `option:"prune,not" doc:"drop rules that save nothing"`
//	}
//
//	entry := registry.FromStruct[builder.Builder]("mine", "my compressor", Mine{Window: 12})
//
// After a string's name, ",path" sets [Option.Path]. After a bool's, ",not"
// says that the field holds the opposite, so that the zero value can stand for
// an option that is true.
//
// The entry's New returns a copy of defaults with the options set. If the
// struct has a method Validate() error, New calls it; an [*OptionError] from it
// lets a message point at the option's line. FromStruct panics unless defaults
// is a struct, not a pointer, whose tagged fields are as above, exported, and
// of type bool, int, int64, float64, string or []string.
func FromStruct[T any](name, doc string, defaults T) Entry[T] {
	model := reflect.ValueOf(defaults)
	if model.Kind() != reflect.Struct {
		panic(fmt.Sprintf("registry: %s is a %T; give a struct, with methods on its value", name, defaults))
	}
	entry := Entry[T]{Name: name, Doc: doc}
	var fields []taggedField
	for field := range model.Type().Fields() {
		if _, ok := field.Tag.Lookup("option"); !ok {
			continue
		}
		tagged, err := parseField(model, field)
		if err != nil {
			panic(fmt.Sprintf("registry: option %s of %s %v", tagged.Name, name, err))
		}
		fields, entry.Options = append(fields, tagged), append(entry.Options, tagged.Option)
	}
	entry.New = func(values Values) (T, error) {
		filled := reflect.New(model.Type()).Elem()
		filled.Set(model)
		for _, field := range fields {
			if value, ok := values[field.Name]; ok {
				field.set(filled, value)
			}
		}
		stage := filled.Interface().(T)
		if v, ok := any(stage).(interface{ Validate() error }); ok {
			return stage, v.Validate()
		}
		return stage, nil
	}
	return entry
}

// A taggedField is an option, and where a struct holds it.
type taggedField struct {
	Option
	index   []int
	negated bool
}

func parseField(model reflect.Value, field reflect.StructField) (taggedField, error) {
	name, modifier, _ := strings.Cut(field.Tag.Get("option"), ",")
	f := taggedField{Option: Option{Name: name, Doc: field.Tag.Get("doc")}, index: field.Index}
	if !field.IsExported() {
		return f, fmt.Errorf("is the unexported field %s", field.Name)
	}
	f.Default = widen(model.FieldByIndex(f.index).Interface(), nil)
	switch value := f.Default.(type) {
	case bool:
		f.negated = modifier == "not"
		f.Default = value != f.negated
	case string:
		f.Path = modifier == "path"
	case int64, float64, []string:
	default:
		return f, fmt.Errorf("has type %s", field.Type)
	}
	if modifier != "" && !f.negated && !f.Path {
		return f, fmt.Errorf("has %q in its tag, which does not apply to type %s", modifier, field.Type)
	}
	return f, nil
}

func (f taggedField) set(into reflect.Value, value any) {
	if f.negated {
		value = !value.(bool)
	}
	field := into.FieldByIndex(f.index)
	field.Set(reflect.ValueOf(value).Convert(field.Type()))
}
