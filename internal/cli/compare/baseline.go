package compare

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/pipeline"
)

const baselineLabel = "default"

// stageTables are the tables of a configuration that choose a stage and its options.
var stageTables = []string{"builder", "preprocess", "order", "structures", "grid"}

// baselineOf returns the default pipeline on the input, threads and memory of
// c. It returns nil if c has no input, as when it imports a grammar.
func baselineOf(ctx context.Context, c Configuration) (*Configuration, error) {
	// A Config shows its settings only as JSON.
	var list []settings.Setting
	if err := recode(c.Config, &list); err != nil {
		return nil, err
	}
	list = slices.DeleteFunc(list, func(s settings.Setting) bool { return slices.Contains(stageTables, s.Key[0]) })
	baseline := &Configuration{Label: baselineLabel}
	if err := recode(list, &baseline.Config); err != nil {
		return nil, err
	}
	plan, err := baseline.Config.Resolve(ctx, nil)
	if err != nil {
		return nil, err
	}
	if !hasInput(plan) {
		baseline = nil
	}
	return baseline, plan.Close()
}

func hasInput(plan *pipeline.Plan) bool { return len(plan.Input.Paths) > 0 || plan.Input.Git != "" }

func recode(from, to any) error {
	data, err := json.Marshal(from)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, to)
}

// againstBaseline returns a sentence for each configuration, with its costs as
// multiples of the baseline's.
func (r *Report) againstBaseline() (sentences []string) {
	if !r.wantsBaseline {
		return nil
	}
	baseline := r.baseline
	if baseline == nil {
		return []string{"The default pipeline is not shown, because there is no input for it to read."}
	}
	for _, result := range r.Results {
		if result == baseline || result.Queries == nil || baseline.Queries == nil {
			continue
		}
		var ratios []string
		add := func(name string, cost, baselineCost float64) {
			if cost > 0 && baselineCost > 0 {
				ratios = append(ratios, name+" "+Number(cost/baselineCost)+"×")
			}
		}
		add("N", float64(result.Index.GrammarSize), float64(baseline.Index.GrammarSize))
		add("bytes", float64(result.Index.FileBytes), float64(baseline.Index.FileBytes))
		add("archive", float64(result.ArchiveBytes), float64(baseline.ArchiveBytes))
		add("build", result.Build.Seconds, baseline.Build.Seconds)
		add("first", result.Queries.OpenCount, baseline.Queries.OpenCount)
		add("count", result.Queries.Count, baseline.Queries.Count)
		add("locate", result.Queries.Locate, baseline.Queries.Locate)
		add("extract", result.Queries.Extract100, baseline.Queries.Extract100)
		sentences = append(sentences, fmt.Sprintf("#%d over the default, where below 1 is better: %s.", result.Number, strings.Join(ratios, ", ")))
	}
	return sentences
}
