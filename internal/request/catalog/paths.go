package catalog

import (
	"fmt"
	"slices"
)

// CheckWholePaths fails if some versions of a file are selected and others are not.
// In a log those would count as having no hit, and give changes that never were.
func (c *Catalog) CheckWholePaths(selected []int) error {
	chosen := map[string]bool{}
	for _, number := range selected {
		chosen[c.Source(number)] = true
	}
	for number := 0; number < c.index.NumDocuments() && len(selected) > 0 && c.err == nil; number++ {
		_, isSelected := slices.BinarySearch(selected, number)
		if path := c.Source(number); !isSelected && path != "" && chosen[path] {
			return fmt.Errorf("the globs choose only some versions of %q, and log compares all; choose by path alone", path)
		}
	}
	return c.err
}
