// Package notice carries warnings as values, so that a command can log them and a
// server can send them.
package notice

import "fmt"

// A Notice is something that a user may want to know beside an answer.
type Notice struct {
	Message string `json:"message"`
	// Details say what it is about, as keys and values in turn.
	Details []string `json:"details,omitempty"`
}

// A Func receives notices. A nil Func drops them.
type Func func(Notice)

// Send passes a notice to f. The details are keys and values in turn.
func (f Func) Send(message string, details ...any) {
	if f == nil {
		return
	}
	n := Notice{Message: message}
	for _, detail := range details {
		n.Details = append(n.Details, fmt.Sprint(detail))
	}
	f(n)
}
