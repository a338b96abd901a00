package compare

import (
	"math"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
)

// An axis maps decimal logarithms from low to high onto the picture.
type axis struct{ low, high, from, to float64 }

// newAxis spans at least a factor of two, so that noise does not look like a
// difference.
func newAxis(values []float64, from, to float64) axis {
	low, high := math.Log10(slices.Min(values)), math.Log10(slices.Max(values))
	margin := max(0.12*(high-low), (math.Log10(2)-(high-low))/2)
	return axis{low - margin, high + margin, from, to}
}

func (a axis) place(value float64) float64 {
	return a.from + (a.to-a.from)*(math.Log10(value)-a.low)/(a.high-a.low)
}

// ticks returns the densest series of round values that has room for its labels.
func (a axis) ticks() (ticks []float64) {
	const most = 6
	for _, steps := range [][]float64{{1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8}, {1, 1.5, 2, 3, 4, 5, 7}, {1, 2, 5}, {1, 3}, {1}} {
		ticks = nil
		for power := int(math.Floor(a.low)); float64(power) <= a.high; power++ {
			for _, step := range steps {
				if at := float64(power) + math.Log10(step); at >= a.low && at <= a.high {
					ticks = append(ticks, step*math.Pow10(power))
				}
			}
		}
		if len(ticks) <= most {
			break
		}
	}
	return ticks
}

// Number writes a measurement with three significant digits, or with all of its
// whole part, and never with an exponent.
func Number(value float64) string {
	if value >= 999.5 {
		return humanize.Commaf(math.Round(value))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 2, 64), 64) // it was just formatted
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
