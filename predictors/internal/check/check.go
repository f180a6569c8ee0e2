// Package check validates predictor settings, with messages that name the setting.
package check

import (
	"cmp"
	"fmt"
	"slices"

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

// Form refuses an unknown form.
func Form(form predictors.Form) error {
	return OneOf("form", form, predictors.Standard, predictors.Paper)
}
