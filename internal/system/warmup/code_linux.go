package warmup

import "unsafe"

const (
	// startCodeField is the field of /proc/self/stat, counted from 1, that holds the
	// address at which the program's code starts. The next has its end.
	startCodeField = 26

	madvisePopulateRead = 22 // map the pages now, and not on their first use
)

// mapCode maps all of the program's code in one system call. A fault maps 64 KiB of
// it, and nearly every 64 KiB have the initializer of some package. So the process
// is hardly larger for it, and saves over a hundred faults.
//
// Without /proc, or before Linux 5.14, a call fails and the program is only slower.
func mapCode() {
	const path, readOnly = "/proc/self/stat\x00", 0
	file := call(sysOpenat, 0, uintptr(unsafe.Pointer(unsafe.StringData(path))), readOnly)
	if file < 0 {
		return
	}
	n := call(sysRead, uintptr(file), uintptr(unsafe.Pointer(&stat)), uintptr(len(stat)))
	call(sysClose, uintptr(file), 0, 0)
	start, end := codeAddresses(stat[:max(n, 0)])
	call(sysMadvise, start, end-start, madvisePopulateRead)
}

// stat is not on the stack, which may move while a system call has only its address.
var stat [1024]byte

// codeAddresses reads the start and the end of the code from a line of
// /proc/PID/stat. It returns zeros if the line ends before them.
func codeAddresses(stat []byte) (start, end uintptr) {
	var previous, number uintptr
	field := 1
	for _, b := range stat {
		switch {
		case b == ')': // the last of these ends field 2, a name that may hold spaces
			field = 2
		case b != ' ':
			number = 10*number + uintptr(b-'0')
		case field == startCodeField+1:
			return previous, number
		default:
			field, previous, number = field+1, number, 0
		}
	}
	return 0, 0
}
