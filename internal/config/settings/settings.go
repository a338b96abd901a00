// Package settings reads TOML and KEY=VALUE arguments into one flat form in
// which every value remembers where it was given. Nothing is decoded into a
// struct, so no key can be ignored and no number can wrap unnoticed.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// A Setting is one key with its value.
type Setting struct {
	Key toml.Key
	// Value is a Table, a Text, a []string or any other value of TOML.
	Value any
	// Place says where the setting was given, such as "pipeline.toml:12".
	Place string
	// Dir is what relative paths in Value start from; "" is the working directory.
	Dir string
	// Untrusted marks a setting that the user did not give, which therefore
	// may name no file or command.
	Untrusted bool
}

// Table is the value of a key that has other keys below it.
type Table struct{}

// Text is a value from the command line, whose type follows from its key.
type Text string

// Blame returns err with the setting's place and key before it.
func (s Setting) Blame(err error) error {
	if s.Place == "" {
		return fmt.Errorf("%s: %w", s.Key, err)
	}
	return fmt.Errorf("%s: %s: %w", s.Place, s.Key, err)
}

// Path returns where a path that the setting gives leads.
func (s Setting) Path(path string) string {
	if path == "" || s.Dir == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.Dir, path)
}

// Under reports whether the setting's key is prefix or lies below it.
func (s Setting) Under(prefix ...string) bool {
	return len(s.Key) >= len(prefix) && slices.Equal([]string(s.Key[:len(prefix)]), prefix)
}

// Parse returns the settings of a TOML document in the order of its lines,
// each table before its keys. Places begin with name, and paths are relative to its
// directory.
func Parse(data []byte, name string) ([]Setting, error) {
	data, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var root map[string]toml.Primitive
	meta, err := toml.Decode(string(data), &root)
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return nil, fmt.Errorf("%s:%d: not valid TOML: %s", name, syntax.Position.Line, syntax.Message)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	found, err := flatten(&meta, nil, root)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	list := make([]Setting, len(found))
	for i, f := range found {
		list[i] = Setting{Key: f.key, Value: f.value, Place: fmt.Sprintf("%s:%d", name, f.line), Dir: filepath.Dir(name)}
	}
	return list, nil
}

type located struct {
	key   toml.Key
	value any
	line  int
}

// maxDepth is well above the depth of any key that means something.
const maxDepth = 16

func flatten(meta *toml.MetaData, prefix toml.Key, table map[string]toml.Primitive) ([]located, error) {
	if len(prefix) > maxDepth {
		return nil, fmt.Errorf("%s: tables are nested more than %d deep", prefix, maxDepth)
	}
	var found []located
	for _, name := range slices.Sorted(maps.Keys(table)) {
		this := located{key: append(slices.Clone(prefix), name), line: lineOf(meta, table[name])}
		if err := meta.PrimitiveDecode(table[name], &this.value); err != nil {
			return nil, err
		}
		var below []located
		if _, ok := this.value.(map[string]any); ok {
			// The TOML library drops a value that is given to a table which dotted
			// keys have made, though the format forbids it.
			if kind := meta.Type(this.key...); kind != "" && kind != "Hash" {
				return nil, fmt.Errorf("line %d: not valid TOML: %s has keys of its own, and cannot have a value too", this.line, this.key)
			}
			var inner map[string]toml.Primitive
			err := meta.PrimitiveDecode(table[name], &inner)
			if err == nil {
				below, err = flatten(meta, this.key, inner)
			}
			if err != nil {
				return nil, err
			}
			this.value = Table{}
			if len(below) > 0 && (this.line == 0 || this.line > below[0].line) {
				this.line = below[0].line // the table is only implied by a dotted key
			}
		}
		found = append(append(found, this), below...)
	}
	slices.SortStableFunc(found, func(a, b located) int { return cmp.Compare(a.line, b.line) })
	return found, nil
}

// lineOf returns a key's line, or 0 if it has none. The TOML library tells it
// only in errors. That of a type which fits no value is the one to provoke: a
// ParseError has it in a field, but takes a pass over the document to make.
func lineOf(meta *toml.MetaData, value toml.Primitive) (line int) {
	_, _ = fmt.Sscanf(fmt.Sprint(meta.PrimitiveDecode(value, new(complex64))), "toml: line %d", &line)
	return line
}

// ParseKey splits a dotted key, whose parts may be quoted as in TOML.
func ParseKey(key string) (toml.Key, error) {
	meta, err := toml.Decode(key+" = 0", new(map[string]any))
	if err != nil || len(meta.Keys()) != 1 || strings.ContainsAny(key, "\n#") {
		return nil, fmt.Errorf("%q is not a key; one looks like builder.use", key)
	}
	return meta.Keys()[0], nil
}

// ParseAssignment reads the argument of a --set flag.
func ParseAssignment(argument string) (Setting, error) {
	place := "--set " + argument
	name, value, ok := strings.Cut(argument, "=")
	if !ok {
		return Setting{}, fmt.Errorf("%s: want KEY=VALUE, such as builder.use=repair", place)
	}
	key, err := ParseKey(name)
	if err != nil {
		return Setting{}, fmt.Errorf("%s: %w", place, err)
	}
	return Setting{Key: key, Value: Text(value), Place: place}, nil
}
