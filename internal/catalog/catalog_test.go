package catalog

import (
	"strings"
	"testing"

	"github.com/foresail-dev/foresail/api/v1alpha1"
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
