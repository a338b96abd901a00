package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/config/settings"
)

// maxCombinations stops a product of lists that could never be built.
const maxCombinations = 1000

// Vary reads arguments of the form KEY=V1,V2,... It returns their keys, and
// every combination as a list of KEY=VALUE, with the last key changing fastest.
func Vary(arguments []string) (keys []string, combinations [][]string, _ error) {
	combinations = [][]string{nil}
	for _, argument := range arguments {
		name, list, ok := strings.Cut(argument, "=")
		values := splitValues(list)
		key, err := settings.ParseKey(name)
		switch {
		case !ok || slices.Contains(values, ""):
			err = errors.New("want KEY=V1,V2,... with no empty value, such as structures.use=fast,compact")
		case err != nil:
		case slices.Contains(keys, key.String()):
			err = fmt.Errorf("%s is varied twice; give all its values in one list", key)
		case slices.Contains([]string{"input", "output", "query"}, key[0]):
			err = fmt.Errorf("the keys of [%s] do not change how an input is indexed; vary a stage, threads or memory", key[0])
		case len(combinations)*len(values) > maxCombinations:
			err = fmt.Errorf("that makes over %d combinations", maxCombinations)
		}
		if err != nil {
			return nil, nil, fmt.Errorf("--vary %s: %w", argument, err)
		}
		var longer [][]string
		for _, combination := range combinations {
			for _, value := range values {
				longer = append(longer, append(slices.Clip(combination), key.String()+"="+value))
			}
		}
		keys, combinations = append(keys, key.String()), longer
	}
	return keys, combinations, nil
}

// splitValues cuts at the commas that are outside TOML's brackets and quotes.
func splitValues(list string) (values []string) {
	var start, depth int
	var quote byte
	for i := 0; i < len(list); i++ {
		switch c := list[i]; {
		case quote == '"' && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case (c == '"' || c == '\'') && (depth > 0 || strings.TrimSpace(list[start:i]) == ""):
			quote = c
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case c == ',' && depth == 0:
			values, start = append(values, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return append(values, strings.TrimSpace(list[start:]))
}
