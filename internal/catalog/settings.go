package catalog

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

// HasSettings reports whether a predictor type can be configured.
func HasSettings(name v1alpha1.PredictorType) bool { return settingsField(name) != "" }

func settingsField(name v1alpha1.PredictorType) string {
	if i := slices.IndexFunc(entries, func(e entry) bool { return e.name == name }); i >= 0 {
		return entries[i].field
	}
	return ""
}

// Defaults returns the default settings under a field of a PredictorSpec, or nil if there is no such field.
func Defaults(field string) (settings map[string]json.RawMessage) {
	if i := slices.IndexFunc(entries, func(e entry) bool { return e.field == field }); i >= 0 {
		encoded, _ := json.Marshal(entries[i].defaults) // plain data always encodes, and decodes again
		_ = json.Unmarshal(encoded, &settings)
	}
	return settings
}

// Spec returns the spec of a predictor type with settings given as text, keyed by their names in the API.
func Spec(name v1alpha1.PredictorType, settings map[string]string) (v1alpha1.PredictorSpec, error) {
	spec := v1alpha1.PredictorSpec{Type: name}
	for key, text := range settings {
		set := func(value any) error {
			encoded, err := json.Marshal(map[string]any{settingsField(name): map[string]any{key: value}})
			return errors.Join(err, decodeStrictly(encoded, &spec))
		}
		var mistyped *json.UnmarshalTypeError
		err := set(text)
		if errors.As(err, &mistyped) {
			number, notWhole := strconv.ParseInt(text, 10, 32)
			if notWhole != nil {
				return spec, fmt.Errorf("the setting %s of %s takes a whole number, not %q", key, name, text)
			}
			err = set(number)
		}
		if err != nil {
			return spec, fmt.Errorf("%s has no setting %q: docs/api.md lists them", name, key)
		}
		if _, err := Roster(spec, 0.5); err != nil {
			return spec, fmt.Errorf("%s=%s: %w", key, text, err)
		}
	}
	return spec, nil
}
