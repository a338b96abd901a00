package pipeline

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/text/address"
	"github.com/gidx-pipe/gidx/registry"
)

// importBuilder reads no input, so it cannot index what is appended or rebuilt.
const importBuilder = "import"

// recordable reports whether an option of an implementation may stand in an
// index. Paths and commands may not: they are neither written nor, from a
// crafted index, followed.
func recordable(implementation string, option registry.Option) bool {
	_, list := option.Default.([]string)
	return !option.Path && option.Name != "command" && (!list || path.Base(implementation) != "command")
}

// RecordedConfig returns the stages and options that built the last segment of
// an index file, overridden by over as in [Config.Merge]. If over chooses
// another layout, the grid is that layout's default unless over chooses one.
// The builder "import" gives way to the default, and a layout that "auto" chose to "auto".
//
// It also has the keys of [input] that say how the first segment's files were
// read, such as format and encoding.
func RecordedConfig(index string, over Config) (Config, error) {
	return RecordedConfigIn(context.Background(), index, over)
}

// RecordedConfigIn is [RecordedConfig] for the first index that a name stands for in a context, as for query.OpenAll.
func RecordedConfigIn(ctx context.Context, name string, over Config) (Config, error) {
	names, err := indexfile.Expand(ctx, []string{name})
	if err != nil {
		return nil, err
	}
	index := address.Show(names[0])
	file, err := indexfile.OpenNamed(ctx, names[0])
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	if len(file.Segments) == 0 {
		return over, nil
	}
	last := file.Segments[len(file.Segments)-1]
	_, chosen := over.find(stageStructures, "use")
	otherLayout := chosen && over.use(stageStructures) != last.Uses(stageStructures)
	auto := chosen && over.use(stageStructures) == autoLayout || !chosen && last.Chosen
	stages := slices.DeleteFunc(slices.Clone(last.Stages), func(stage indexfile.Stage) bool {
		if auto {
			return stage.Stage != stageBuilder && stage.Stage != stagePreprocess || stage.Name == importBuilder
		}
		return stage.Stage == stageGrid && otherLayout || stage.Stage == stageBuilder && stage.Name == importBuilder
	})
	return configOfInput(index, recordedInput(file)).Merge(configOfStages(index, stages)).Merge(over), nil
}

// inputFiles is the name under which a segment records how its files were read.
const inputFiles = "files"

// inputStageOf returns the stage that records how a source's files are read, or
// were read for the index that it comes from. The defaults need no record.
func inputStageOf(source Source, documents documentStream) []indexfile.Stage {
	var options map[string]any
	if files, ok := filesOf(source); ok {
		options = files.Recorded()
	} else if indexes, ok := documents.(*indexedDocuments); ok && len(indexes.files) > 0 {
		options = recordedInput(indexes.files[0])
	}
	if len(options) == 0 {
		return nil
	}
	return []indexfile.Stage{{Stage: stageInput, Name: inputFiles, Options: options}}
}

// recordedInput returns how the files were read that an index was built of. That
// is in its first segment: what one append chose is not meant for the next.
func recordedInput(file *indexfile.File) map[string]any {
	if len(file.Segments) > 0 {
		for _, stage := range file.Segments[0].Stages {
			if stage.Stage == stageInput {
				return stage.Options
			}
		}
	}
	return nil
}

// configOfInput returns the keys for what recordedInput gave. An index is not
// trusted, so it cannot set those that choose files.
func configOfInput(index string, options map[string]any) (c Config) {
	for _, option := range input.Options {
		if value, found := options[option.Key]; found && option.Recorded {
			c = c.with(settings.Setting{
				Key: []string{stageInput, option.Key}, Value: settings.Plain(value), Place: "the settings recorded in " + index, Untrusted: true,
			})
		}
	}
	return c
}

// configOfStages returns the keys that choose the stages which an index records.
func configOfStages(index string, stages []indexfile.Stage) (c Config) {
	for _, stage := range stages {
		// An index is not trusted: it may set a stage's name and options, and no other key.
		if !slices.Contains(stageNames, stage.Stage) {
			continue
		}
		place := fmt.Sprintf("the stages recorded in %s (--set %s.use=NAME chooses another)", index, stage.Stage)
		c = c.with(settings.Setting{Key: []string{stage.Stage, "use"}, Value: stage.Name, Place: place, Untrusted: true})
		for _, name := range slices.Sorted(maps.Keys(stage.Options)) {
			c = c.with(settings.Setting{
				Key: []string{stage.Stage, "options", name}, Value: settings.Plain(stage.Options[name]), Place: place, Untrusted: true,
			})
		}
	}
	return c
}
