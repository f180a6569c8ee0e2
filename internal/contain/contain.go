// Package contain keeps a panic within the work that caused it.
package contain

import (
	"fmt"
	"runtime/debug"
)

// Error is a panic that was recovered.
type Error struct {
	Cause any
	Stack string
}

func (e *Error) Error() string { return fmt.Sprintf("panic: %v", e.Cause) }

// Panic runs work, and returns its error, or its panic as an *Error.
func Panic(work func() error) (err error) {
	defer Recover(&err)
	return work()
}

// Recover turns a panic into the error of the function that defers it.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = &Error{Cause: cause, Stack: string(debug.Stack())}
	}
}
