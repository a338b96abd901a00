package warmup

// GrowStack gives the calling goroutine the stack that a short search needs. Each
// time the runtime doubles a stack, it reads the tables of every function on it,
// which lie on pages of the program that nothing has touched yet.
//
//go:noinline
func GrowStack() {
	var frame [24 << 10]byte
	keep(&frame)
}

//go:noinline
func keep(*[24 << 10]byte) {}
