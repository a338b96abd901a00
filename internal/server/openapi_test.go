//go:build !race

package server

import (
	"encoding/json"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

const endpointPath = apiPrefix + "indexes/{index}/"

func loadDescription(s site) *openapi3.T {
	description, err := openapi3.NewLoader().LoadFromData([]byte(s.get(apiPrefix + "openapi.yaml").text))
	must(s, err)
	must(s, description.Validate(s.Context()))
	return description
}

// examples has a good request of each endpoint.
var examples = map[string]string{
	"log": "repo/log?pattern=debug", "mem": "dna/mem?pattern=" + primer + "&min_length=8", "docs": "text/docs?", "stats": "text/stats?",
	"align": "dna/align?pattern=" + gene, "pcr": "dna/pcr?" + assay,
	"files": "text/files?", "file": "text/file?path=v1/app.conf",
	"extract": "text/extract?document=v1/app.conf", "document": "text/document?document=v1/app.conf",
}

func exampleOf(name string) string {
	if example, ok := examples[name]; ok {
		return example
	}
	return "dna/" + name + "?pattern=" + primer
}

func TestTheDescriptionHasEveryParameterAndItsBounds(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil, textIndex(t), sequenceIndex(t), historyIndex(t))
	description := loadDescription(s)
	if got, want := description.Paths.Len(), len(endpoints())+3; got != want {
		t.Errorf("it has %d paths, not %d", got, want)
	}
	for _, e := range endpoints() {
		var names []string
		formats := []any{e.formats[0]}
		item := description.Paths.Value(endpointPath + e.name)
		if e.takesFile() != (item.Post != nil) {
			t.Errorf("%s takes a file: %t", e.name, e.takesFile())
		}
		for _, ref := range slices.Concat(item.Parameters, item.Get.Parameters)[1:] {
			p, schema := ref.Value, ref.Value.Schema.Value
			names = append(names, p.Name)
			with := func(value ...string) string {
				address, _ := url.Parse(exampleOf(e.name))
				values := address.Query()
				values[p.Name] = value
				return address.Path + "?" + values.Encode()
			}
			if p.Name == "format" {
				formats = schema.Enum
			}
			if p.Required {
				s.want(http.StatusBadRequest, p.Name, with())
			}
			if schema.Type.Is("boolean") || schema.Type.Is("integer") {
				s.want(http.StatusBadRequest, p.Name+" must be", with("x"))
			}
			if schema.MaxItems != nil {
				s.want(http.StatusBadRequest, fmt.Sprint("the limit is ", *schema.MaxItems), with(make([]string, *schema.MaxItems+1)...))
			}
			if schema.Min != nil {
				s.want(http.StatusBadRequest, fmt.Sprintf(" from %v to ", *schema.Min), with(fmt.Sprint(*schema.Min-1)))
			}
			if schema.Max != nil {
				s.want(http.StatusBadRequest, fmt.Sprintf(" to %v, not", *schema.Max), with(fmt.Sprint(*schema.Max+1)))
			}
		}
		if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(e.parameters))) || fmt.Sprint(formats) != fmt.Sprint(e.formats) {
			t.Errorf("%s takes %v in %v, and is described with %v in %v", e.name, e.parameters, e.formats, names, formats)
		}
	}
}

func TestAnswersAreAsDescribed(t *testing.T) {
	t.Parallel()
	s := newSite(t, nil, textIndex(t), sequenceIndex(t), historyIndex(t), "../../integration/testdata/format2/archive.gidx")
	description := loadDescription(s)
	requests := []string{
		healthPath, apiPrefix + "indexes", apiPrefix + "openapi.yaml", "text/count?", "text/count?pattern=a&pattern=%ff&limit=1", "dna/count?pattern=GATTRCA&glob=a*&glob=none",
		"dna/locate?both_strands&edits=1&pattern=" + primer,
		"dna/docs?by_sample", "dna/docs?by_source&pattern=A&pattern=C", "dna/mem?min_length=8&positions=1&pattern=" + primer, "dna/extract?region=a1:1-4&reverse", "dna/document?document=a1",
		examples["align"] + "&report=by_allele", examples["align"] + "&report=matrix", examples["align"] + "&report=fasta", examples["align"] + "&report=blast",
		examples["pcr"] + "&report=summary", examples["pcr"] + "&report=queries",
		"dna/locate?samples&pattern=" + primer, "dna/variants?by_sample&pattern=" + primer, "text/totals?lines&pattern=port",
		"archive/stats?", "text/grep?pattern=t&after=1", "text/grep?pattern=t&count", "text/lines?pattern=t&context=1",
	}
	for _, e := range endpoints() {
		requests = append(requests, exampleOf(e.name))
		for _, format := range e.formats[1:] {
			requests = append(requests, exampleOf(e.name)+"&format="+format)
		}
	}
	seen := map[*openapi3.Schema]bool{}
	for _, request := range requests {
		template, _, _ := strings.Cut(request, "?")
		if !strings.HasPrefix(template, "/") {
			template = endpointPath + path.Base(template)
		}
		got, responses := s.get(request), description.Paths.Value(template).Get.Responses
		response := responses.Status(got.StatusCode)
		if response == nil {
			response = responses.Default()
		}
		mediaType, _, _ := mime.ParseMediaType(got.Header.Get("Content-Type"))
		content := response.Value.Content[mediaType]
		if content == nil {
			t.Errorf("%s: the type %s is not described", request, mediaType)
		} else if mediaType == "application/json" {
			var value any
			must(t, json.Unmarshal([]byte(got.text), &value))
			if err := content.Schema.Value.VisitJSON(value); err != nil {
				t.Errorf("%s: %v", request, err)
			}
			checkKeys(t, request, value, seen, content.Schema.Value)
		}
	}
	for name, schema := range description.Components.Schemas {
		for _, key := range slices.Sorted(maps.Keys(schema.Value.Properties)) {
			if !seen[schema.Value.Properties[key].Value] && !strings.HasSuffix(key, "_base64") {
				t.Errorf("no answer has the key %s of %s", key, name)
			}
		}
	}
}

// checkKeys fails for a key that none of the schemas describes, which OpenAPI would
// allow. It notes the schema of each key that it meets.
func checkKeys(t *testing.T, where string, value any, seen map[*openapi3.Schema]bool, schemas ...*openapi3.Schema) {
	for _, schema := range schemas {
		for _, part := range slices.Concat(schema.AllOf, schema.AnyOf) {
			schemas = append(schemas, part.Value)
		}
	}
	below := func(pick func(*openapi3.Schema) *openapi3.SchemaRef) (found []*openapi3.Schema) {
		for _, schema := range schemas {
			if ref := pick(schema); ref != nil {
				found, seen[ref.Value] = append(found, ref.Value), true
			}
		}
		return found
	}
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			checkKeys(t, where, element, seen, below(func(s *openapi3.Schema) *openapi3.SchemaRef { return s.Items })...)
		}
	case map[string]any:
		for key, member := range value {
			if found := below(func(s *openapi3.Schema) *openapi3.SchemaRef { return s.Properties[key] }); len(found) > 0 {
				checkKeys(t, where+" "+key, member, seen, found...)
			} else if schemas[0].AdditionalProperties.Has == nil {
				t.Errorf("%s: the key %s is not described", where, key)
			}
		}
	}
}
