// Package check validates settings and tasks, with messages that name what is wrong.
package check

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/foresail-dev/foresail/predictors"
)

// Range refuses a value outside [low, high].
func Range[T cmp.Ordered](name string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v, but must be from %v to %v", name, value, low, high)
}

// OneOf refuses a value that is not listed.
func OneOf[T comparable](name string, value T, allowed ...T) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	return fmt.Errorf("%s is %v, but must be one of %v", name, value, allowed)
}

// Task refuses a task that no model can learn.
func Task(task predictors.Task) error {
	for _, related := range task.History.Related {
		if len(related) != len(task.History.Values) {
			return fmt.Errorf("a related metric has %d steps, but the history has %d", len(related), len(task.History.Values))
		}
	}
	return errors.Join(Horizon(task.Horizon), Range("the step", task.History.Step, time.Second, 366*24*time.Hour))
}

// Horizon refuses a number of steps that no model forecasts.
func Horizon(steps int) error { return Range("the horizon", steps, 1, 10_000) }

// Form refuses an unknown form.
func Form(form predictors.Form) error {
	return OneOf("form", form, predictors.Standard, predictors.Paper)
}
