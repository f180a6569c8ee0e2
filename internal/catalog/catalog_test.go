package catalog

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/predictors/attentionlstm"
	"github.com/foresail-dev/foresail/predictors/dwtbigru"
	"github.com/foresail-dev/foresail/predictors/elm"
	"github.com/foresail-dev/foresail/predictors/loaddynamics"
	"github.com/foresail-dev/foresail/predictors/wetformer"
)

func TestANamedPredictorComesWithItsStandIns(t *testing.T) {
	for kind, want := range map[v1alpha1.PredictorType]string{
		"LastValue": "LastValue ", "Seasonal": "LastValue Seasonal ", "ELMEnsemble": "LastValue Seasonal ELMEnsemble ",
	} {
		roster, err := Roster(v1alpha1.PredictorSpec{Type: kind}, 0.95)
		got := ""
		for _, member := range roster.Members {
			got += member.Name + " "
		}
		if err != nil || got != want || roster.Blend {
			t.Errorf("%s: %q, %v", kind, got, err)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for setting, want := range map[string]string{
		"experts=0": "experts is 0", "experts=many": "whole number", "hidden=3": `no setting "hidden"`,
		"sizing=Odd": "sizing is Odd", "significance=2": "significance is 2", "significance=x": "significance",
	} {
		key, value, _ := strings.Cut(setting, "=")
		spec, err := Spec(v1alpha1.PredictorELMEnsemble, map[string]string{key: value})
		if err == nil {
			_, err = Roster(spec, 0.95)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", setting, err, want)
		}
	}
}

func TestEverySettingIsReachableFromTheSpec(t *testing.T) {
	names := func(settings reflect.Type) (all []string) {
		for _, field := range reflect.VisibleFields(settings) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
				all = append(all, name)
			}
		}
		return slices.Sorted(slices.Values(all))
	}
	for api, own := range map[any]any{
		v1alpha1.ELMEnsembleSettings{}: elm.Settings{}, v1alpha1.AttentionLSTMSettings{}: attentionlstm.Settings{},
		v1alpha1.DWTBiGRUSettings{}: dwtbigru.Settings{}, v1alpha1.WETformerSettings{}: wetformer.Settings{},
		v1alpha1.LoadDynamicsSettings{}: loaddynamics.Settings{},
	} {
		if got, want := names(reflect.TypeOf(api)), names(reflect.TypeOf(own)); !slices.Equal(got, want) {
			t.Errorf("%T has %v, want %v", api, got, want)
		}
	}
}
