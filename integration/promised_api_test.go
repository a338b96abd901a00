package integration

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// The tests of internal/server hold the server to its description. This one holds the
// description to what was promised.
func TestPromisedAPI(t *testing.T) {
	description, err := openapi3.NewLoader().LoadFromFile(filepath.Join(repoDir, "internal", "server", "openapi.yaml"))
	check(t, err)
	var facts []string
	for path, item := range description.Paths.Map() {
		name := item.Get.OperationID
		facts = append(facts, fmt.Sprintf("%s is GET %s", name, path))
		var required []string
		for _, p := range item.Get.Parameters {
			facts = append(facts, factsOfSchema(name+": ?"+p.Value.Name, p.Value.Schema.Value)...)
			if p.Value.Required {
				required = append(required, p.Value.Name)
			}
		}
		// One line has them all, so that a new one counts as a broken promise.
		facts = append(facts, fmt.Sprintf("%s needs %v", name, slices.Sorted(slices.Values(required))))
		for mediaType, content := range item.Get.Responses.Status(200).Value.Content {
			facts = append(facts, name+" gives "+mediaType)
			if mediaType == "application/json" {
				facts = append(facts, factsOfSchema(name+": ", content.Schema.Value)...)
			}
		}
	}
	refusal := description.Components.Responses["Refusal"].Value.Content["application/json"].Schema.Value
	keepsPromises(t, "api.txt", append(facts, factsOfSchema("a refusal: ", refusal)...))
}

// factsOfSchema gives the path and type of every value within one, and its choices.
func factsOfSchema(path string, schema *openapi3.Schema) (facts []string) {
	for _, part := range schema.AllOf {
		facts = append(facts, factsOfSchema(path, part.Value)...)
	}
	for key, member := range schema.Properties {
		facts = append(facts, factsOfSchema(path+"."+key, member.Value)...)
	}
	for _, key := range schema.Required {
		facts = append(facts, path+"."+key+" is always there")
	}
	for _, choice := range schema.Enum {
		facts = append(facts, fmt.Sprintf("%s may be %v", path, choice))
	}
	switch {
	case schema.Items != nil:
		return append(facts, factsOfSchema(path+"[]", schema.Items.Value)...)
	case schema.Type != nil && len(schema.Properties) == 0:
		return append(facts, path+" has the type "+schema.Type.Slice()[0])
	}
	return facts
}
