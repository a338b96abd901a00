package transfer

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/registry"
)

// StageName returns what a configuration calls a stage.
func StageName(stage pb.Stage) string {
	switch stage {
	case pb.Stage_STAGE_BUILDER:
		return "builder"
	case pb.Stage_STAGE_PREPROCESS:
		return "preprocess"
	case pb.Stage_STAGE_ORDER:
		return "order"
	case pb.Stage_STAGE_GRID:
		return "grid"
	}
	return fmt.Sprint("stage ", int(stage))
}

// EncodeValue converts the value of an option.
func EncodeValue(value any) (*pb.Value, error) {
	switch v := value.(type) {
	case bool:
		return &pb.Value{Kind: &pb.Value_Flag{Flag: v}}, nil
	case int64:
		return &pb.Value{Kind: &pb.Value_Integer{Integer: v}}, nil
	case float64:
		return &pb.Value{Kind: &pb.Value_Number{Number: v}}, nil
	case string:
		// Protocol buffers refuse a string that is not UTF-8.
		if !utf8.ValidString(v) {
			return &pb.Value{Kind: &pb.Value_RawText{RawText: []byte(v)}}, nil
		}
		return &pb.Value{Kind: &pb.Value_Text{Text: v}}, nil
	case []string:
		if !utf8.ValidString(strings.Join(v, " ")) {
			raw := &pb.RawTexts{}
			for _, item := range v {
				raw.Items = append(raw.Items, []byte(item))
			}
			return &pb.Value{Kind: &pb.Value_RawTexts{RawTexts: raw}}, nil
		}
		return &pb.Value{Kind: &pb.Value_Texts{Texts: &pb.Texts{Items: v}}}, nil
	}
	return nil, fmt.Errorf("an option is a bool, int64, float64, string or []string, not a %T", value)
}

// DecodeValue undoes EncodeValue. It returns nil for a value of no kind.
func DecodeValue(value *pb.Value) any {
	switch v := value.GetKind().(type) {
	case *pb.Value_Flag:
		return v.Flag
	case *pb.Value_Integer:
		return v.Integer
	case *pb.Value_Number:
		return v.Number
	case *pb.Value_Text:
		return v.Text
	case *pb.Value_Texts:
		return v.Texts.GetItems()
	case *pb.Value_RawText:
		return string(v.RawText)
	case *pb.Value_RawTexts:
		var items []string
		for _, item := range v.RawTexts.GetItems() {
			items = append(items, string(item))
		}
		return items
	}
	return nil
}

// Values returns the options of a choice.
func Values(choice *pb.Choice) registry.Values {
	values := registry.Values{}
	for name, value := range choice.GetOptions() {
		values[name] = DecodeValue(value)
	}
	return values
}
