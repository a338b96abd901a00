package fast

// A flow is some occurrences in a symbol, on their way up to the documents.
type flow struct {
	length uint64 // of the symbol
	symbol int
	count  int64
}

func (a *flow) before(b *flow) bool {
	return a.length < b.length || a.length == b.length && a.symbol < b.symbol
}

// flows is a binary heap with the shortest symbol on top. That of the standard
// library would allocate for every flow.
type flows []flow

func (h *flows) push(x flow) {
	heap := append(*h, x)
	i := len(heap) - 1
	for ; i > 0 && x.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *h = x, heap
}

// take removes all flows of the shortest symbol, and returns their sum.
func (h *flows) take() flow {
	sum := h.pop()
	for len(*h) > 0 && (*h)[0].symbol == sum.symbol {
		sum.count += h.pop().count
	}
	return sum
}

func (h *flows) pop() flow {
	heap, n := *h, len(*h)-1
	top, last, i := heap[0], heap[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], *h = last, heap[:n]
	return top
}
