package input

import (
	"reflect"
	"strings"
)

// An Option is a field of Config that users can set. The configuration's keys,
// the flags, a batch's digests and an index's recorded settings all follow from
// the list of them.
type Option struct {
	// Key is its name under [input]. Its flag has hyphens for the underscores.
	Key string
	// Help describes its flag, with the name of the value in back quotes. It is
	// empty if there is no flag.
	Help string
	// Choices, if any, are the only words that it takes, the default first.
	Choices []string
	// Recorded says that later additions to an index should share its value.
	Recorded bool

	field int
}

// Options lists the options, in the order of their fields.
var Options = declaredOptions()

func declaredOptions() (options []Option) {
	choices := map[string][]string{"format": formatNames(), "names": {namesID, namesHeader, namesSource}, "samples": {samplesAuto, samplesFiles, samplesRecords}}
	backQuotes := strings.NewReplacer("<", "`", ">", "`") // which a tag cannot hold
	for field := range reflect.TypeFor[Config]().Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
			options = append(options, Option{
				Key: key, Choices: choices[key], Recorded: field.Tag.Get("recorded") != "", field: field.Index[0],
				Help: backQuotes.Replace(field.Tag.Get("help")),
			})
		}
	}
	return options
}

// Get returns the option's value in c: a bool, a string or a []string.
func (o Option) Get(c Config) any { return reflect.ValueOf(c).Field(o.field).Interface() }

// Set gives the option a value of the type that Get returns, and says what is
// wrong with it.
func (o Option) Set(c *Config, value any) error {
	reflect.ValueOf(c).Elem().Field(o.field).Set(reflect.ValueOf(value))
	return c.check(o)
}

// Recorded returns the values of the recorded options, by their keys. It leaves out
// those that have their defaults.
func (c Config) Recorded() map[string]any {
	values := map[string]any{}
	for _, o := range Options {
		value := o.Get(c)
		isDefault := reflect.ValueOf(value).IsZero() || o.Choices != nil && value == o.Choices[0]
		if o.Recorded && !isDefault {
			values[o.Key] = value
		}
	}
	return values
}
