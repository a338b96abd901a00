package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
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
	// JSON and TOML hold only UTF-8, and the name of a file may be any bytes.
	p := portable{Key: s.Key, Place: safetext.Field(s.Place), Dir: safetext.Field(dir), Untrusted: s.Untrusted}
	switch v := mapStrings(s.Value, safetext.Field).(type) {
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
	*s = Setting{Key: p.Key, Value: Table{}, Place: safetext.ParseField(p.Place), Dir: safetext.ParseField(p.Dir), Untrusted: p.Untrusted}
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
	s.Value = mapStrings(s.Value, safetext.ParseField)
	return nil
}

// mapStrings returns a value with change applied to each string in it.
func mapStrings(value any, change func(string) string) any {
	switch v := value.(type) {
	case string:
		return change(v)
	case Text:
		return Text(change(string(v)))
	case []string:
		changed := make([]string, len(v))
		for i, item := range v {
			changed[i] = change(item)
		}
		return changed
	case []any:
		changed := make([]any, len(v))
		for i, item := range v {
			changed[i] = mapStrings(item, change)
		}
		return changed
	}
	return value
}
