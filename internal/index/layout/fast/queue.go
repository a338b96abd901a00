package fast

// A symbolCount is a number of occurrences in the expansion of a symbol.
type symbolCount struct {
	length uint64 // of the symbol's expansion
	symbol int
	count  int64
}

func (a *symbolCount) before(b *symbolCount) bool {
	return a.length < b.length || a.length == b.length && a.symbol < b.symbol
}

// A symbolQueue is a binary heap with the shortest symbol on top. The heap of
// the standard library would allocate for every entry.
type symbolQueue []symbolCount

func (q *symbolQueue) push(x symbolCount) {
	heap := append(*q, x)
	// Move the ancestors that come after x down, and put x in the gap.
	i := len(heap) - 1
	for i > 0 && x.before(&heap[(i-1)/2]) {
		heap[i] = heap[(i-1)/2]
		i = (i - 1) / 2
	}
	heap[i] = x
	*q = heap
}

// takeShortest removes all entries of the shortest symbol, and returns their sum.
func (q *symbolQueue) takeShortest() symbolCount {
	sum := q.pop()
	for len(*q) > 0 && (*q)[0].symbol == sum.symbol {
		sum.count += q.pop().count
	}
	return sum
}

func (q *symbolQueue) pop() symbolCount {
	heap, n := *q, len(*q)-1
	top, last := heap[0], heap[n]
	// Move the smaller child up into the gap at i, until the last entry fits there.
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	*q = heap[:n]
	return top
}
