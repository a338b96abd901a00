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
//		Window int    `option:"window" doc:"bytes to hash, 1 to 64"`
//		Model  string `option:"model,path" doc:"file to start from"`
//	}
//
//	entry := registry.FromStruct[builder.Builder]("mine", "my compressor", Mine{Window: 12})
//
// The entry's New returns a copy of defaults with the options set. If the
// struct has a method Validate() error, New calls it. FromStruct panics unless
// defaults is a struct whose tagged fields are exported and of type bool, int,
// int64, float64, string or []string.
func FromStruct[T any](name, doc string, defaults T) Entry[T] {
	model := reflect.ValueOf(defaults)
	entry := Entry[T]{Name: name, Doc: doc}
	fields := map[string]int{}
	for i := range model.NumField() {
		field := model.Type().Field(i)
		tag, ok := field.Tag.Lookup("option")
		if !ok {
			continue
		}
		option := Option{Default: widen(model.Field(i).Interface(), nil), Doc: field.Tag.Get("doc")}
		option.Name, option.Path = strings.CutSuffix(tag, ",path")
		switch option.Default.(type) {
		case bool, int64, float64, string, []string:
		default:
			panic(fmt.Sprintf("registry: option %s of %s has type %s", option.Name, name, field.Type))
		}
		fields[option.Name] = i
		entry.Options = append(entry.Options, option)
	}
	entry.New = func(values Values) (T, error) {
		filled := reflect.New(model.Type()).Elem()
		filled.Set(model)
		for option, i := range fields {
			if value, ok := values[option]; ok {
				filled.Field(i).Set(reflect.ValueOf(value).Convert(filled.Field(i).Type()))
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
