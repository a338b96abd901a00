package align

// A seedHeap has its least seed first. That of container/heap would allocate each one.
type seedHeap []seed

func (a *seed) before(b *seed) bool {
	if a.length != b.length {
		return a.length < b.length
	}
	return a.symbol < b.symbol || a.symbol == b.symbol && a.from < b.from
}

func (h *seedHeap) push(s seed) {
	*h = append(*h, s)
	heap, i := *h, len(*h)-1
	for ; i > 0 && s.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = s
}

func (h *seedHeap) pop() seed {
	heap := *h
	least, last, i := heap[0], heap[len(heap)-1], 0
	*h = heap[:len(heap)-1]
	for child := 1; child < len(*h); i, child = child, 2*child+1 {
		if child+1 < len(*h) && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = last
	return least
}
