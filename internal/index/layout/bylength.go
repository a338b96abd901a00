package layout

import "slices"

const (
	// digitBits is how many bits of a length one pass of ByLength sorts by.
	digitBits = 12
	lastDigit = 1<<digitBits - 1
)

// ByLength lists the symbols from 0 to n-1 by the lengths of their expansions,
// and by their numbers where those are equal. Each symbol of a rule is shorter
// than the rule, so the list has children before their parents. It takes O(n)
// time, and reads no rule.
func ByLength(n int, length func(symbol int) uint64) []uint32 {
	// Most symbols are short, and one counting sort puts them in their places.
	// It gathers the long ones under the last digit.
	digits := make([]uint16, n)
	var longest uint64
	for symbol := range digits {
		l := length(symbol)
		digits[symbol] = uint16(min(l, lastDigit))
		longest = max(longest, l)
	}
	sorted := make([]uint32, n)
	next := digitStarts(digits)
	long := sorted[next[lastDigit]:]
	for symbol, digit := range digits {
		sorted[next[digit]] = uint32(symbol)
		next[digit]++
	}

	// A radix sort, from the lowest digit up, orders the long ones.
	digits = digits[:len(long)]
	for shift := 0; len(long) > 1 && longest>>shift > 0; shift += digitBits {
		symbols := slices.Clone(long)
		for i, symbol := range symbols {
			digits[i] = uint16(length(int(symbol)) >> shift & lastDigit)
		}
		next = digitStarts(digits)
		for i, digit := range digits {
			long[next[digit]] = symbols[i]
			next[digit]++
		}
	}
	return sorted
}

// digitStarts returns, for each digit, how many of digits are smaller.
func digitStarts(digits []uint16) (starts [lastDigit + 1]uint32) {
	for _, digit := range digits {
		starts[digit]++
	}
	var total uint32
	for digit, count := range starts {
		starts[digit] = total
		total += count
	}
	return starts
}
