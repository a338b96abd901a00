package registry

// Builtin returns a new Registry of the implementations that come with gidx.
func Builtin() *Registry {
	return &Registry{
		Builders:      append(compressors(), importers()...),
		Preprocessors: preprocessors(),
		Sorters:       sorters(),
		Layouts:       layouts(),
		Grids:         grids(),
	}
}
