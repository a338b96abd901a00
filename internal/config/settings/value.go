package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
)

// Plain returns an int as an int64, a copy of a []string, and any other
// value as it is.
func Plain(value any) any {
	switch v := value.(type) {
	case int:
		return int64(v)
	case []string:
		return append([]string{}, v...)
	}
	return value
}

// Like returns the setting's value, with a Text read as the type of model
// where it can be. Text needs no quotes to be a string, and no brackets to be
// a list of one.
func (s Setting) Like(model any) any {
	text, ok := s.Value.(Text)
	if !ok {
		if s.Value == (Table{}) {
			return map[string]any{}
		}
		return s.Value
	}
	value, err := parseLiteral(string(text))
	if err != nil {
		value = string(text)
	}
	word, ok := value.(string)
	if !ok {
		word = string(text)
	}
	switch model.(type) {
	case string:
		return word
	case []string:
		if _, ok := value.([]any); !ok {
			return []string{word}
		}
	}
	return value
}

func parseLiteral(literal string) (any, error) {
	var document map[string]any
	if _, err := toml.Decode("v = "+literal, &document); err != nil {
		return nil, err
	}
	if len(document) != 1 {
		return nil, errors.New("more than one value")
	}
	return document["v"], nil
}

// portable is a Setting in JSON. Value is in TOML, which unlike JSON tells 1
// from 1.0. A Table has neither Value nor Text.
type portable struct {
	Key       []string `json:"key"`
	Value     string   `json:"value,omitempty"`
	Text      *Text    `json:"text,omitempty"`
	Place     string   `json:"place,omitempty"`
	Dir       string   `json:"dir"`
	Untrusted bool     `json:"untrusted,omitempty"`
}

// MarshalJSON makes Dir absolute, so that the setting means the same in
// another process.
func (s Setting) MarshalJSON() ([]byte, error) {
	dir, err := filepath.Abs(s.Dir)
	if err != nil {
		return nil, err
	}
	if !utf8.ValidString(fmt.Sprint(dir, s.Value)) {
		return nil, s.Blame(errors.New("the value or its directory is not UTF-8, so it cannot be sent to another process"))
	}
	p := portable{Key: s.Key, Place: s.Place, Dir: dir, Untrusted: s.Untrusted}
	switch v := s.Value.(type) {
	case Table:
	case Text:
		p.Text = &v
	case bool, int64, float64, string, []string, []any:
		document, err := toml.Marshal(map[string]any{"v": v})
		if err != nil {
			return nil, s.Blame(err)
		}
		p.Value = strings.TrimSpace(strings.TrimPrefix(string(document), "v ="))
	default:
		return nil, s.Blame(fmt.Errorf("no key takes a %T", v))
	}
	return json.Marshal(p)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (s *Setting) UnmarshalJSON(data []byte) error {
	var p portable
	err := json.Unmarshal(data, &p)
	if err != nil {
		return err
	}
	*s = Setting{Key: p.Key, Value: Table{}, Place: p.Place, Dir: p.Dir, Untrusted: p.Untrusted}
	switch {
	case len(p.Key) == 0:
		return errors.New("a setting has no key")
	case p.Text != nil:
		s.Value = *p.Text
	case p.Value != "":
		if s.Value, err = parseLiteral(p.Value); err != nil {
			return s.Blame(err)
		}
	}
	return nil
}
