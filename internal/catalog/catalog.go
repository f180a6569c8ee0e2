// Package catalog maps the predictor types of the API to the packages that implement them.
package catalog

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/predictors"
	"github.com/foresail-dev/foresail/predictors/attentionlstm"
	"github.com/foresail-dev/foresail/predictors/boosted"
	"github.com/foresail-dev/foresail/predictors/dwtbigru"
	"github.com/foresail-dev/foresail/predictors/elm"
	"github.com/foresail-dev/foresail/predictors/lastvalue"
	"github.com/foresail-dev/foresail/predictors/loaddynamics"
	"github.com/foresail-dev/foresail/predictors/seasonal"
	"github.com/foresail-dev/foresail/predictors/wetformer"
)

// entry is one predictor type other than Auto.
type entry struct {
	name v1alpha1.PredictorType
	tier forecast.Tier
	// field is the key of its settings in a PredictorSpec, or empty if it has none.
	field string
	maker
}

type maker struct {
	// build applies settings, a JSON object or nil, over the defaults.
	build    func(settings []byte) (predictors.Predictor, error)
	defaults any
}

// entries rise in training cost.
var entries = []entry{
	{v1alpha1.PredictorLastValue, forecast.Cheap, "", fixed(lastvalue.New())},
	{v1alpha1.PredictorSeasonal, forecast.Cheap, "", fixed(seasonal.New())},
	{v1alpha1.PredictorELMEnsemble, forecast.Regular, "elmEnsemble", configured(elm.Defaults, elm.New)},
	{v1alpha1.PredictorAttentionLSTM, forecast.Regular, "attentionLSTM", configured(attentionlstm.Defaults, attentionlstm.New)},
	{v1alpha1.PredictorLoadDynamics, forecast.Challenger, "loadDynamics", configured(loaddynamics.Defaults, loaddynamics.New)},
	{v1alpha1.PredictorWETformer, forecast.Challenger, "wetformer", configured(wetformer.Defaults, wetformer.New)},
	{v1alpha1.PredictorDWTBiGRU, forecast.Challenger, "dwtBiGRU", configured(dwtbigru.Defaults, dwtbigru.New)},
}

func fixed(p predictors.Predictor) maker {
	return maker{build: func([]byte) (predictors.Predictor, error) { return p, nil }}
}

func configured[S any](defaults func() S, create func(S) (predictors.Predictor, error)) maker {
	return maker{defaults: defaults(), build: func(overrides []byte) (predictors.Predictor, error) {
		settings := defaults()
		if overrides != nil {
			if err := decodeStrictly(overrides, &settings); err != nil {
				return nil, err
			}
		}
		return create(settings)
	}}
}

func decodeStrictly(data []byte, target any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder.Decode(target)
}

// Types lists the predictor types, Auto first.
func Types() []v1alpha1.PredictorType {
	types := []v1alpha1.PredictorType{v1alpha1.PredictorAuto}
	for _, e := range entries {
		types = append(types, e.name)
	}
	return types
}

// ParseType finds a predictor type by its name, in any case.
func ParseType(name string) (v1alpha1.PredictorType, error) {
	for _, t := range Types() {
		if strings.EqualFold(string(t), strings.TrimSpace(name)) {
			return t, nil
		}
	}
	return "", fmt.Errorf("unknown predictor %q: choose from %v", name, Types())
}

// Roster returns the predictors behind spec. A named type comes with the cheaper ones that stand in for it
// until it is trained, or while the history is too short for it.
func Roster(spec v1alpha1.PredictorSpec, quantile float64) (forecast.Roster, error) {
	if _, err := ParseType(string(spec.Type)); err != nil {
		return forecast.Roster{}, err
	}
	var settings map[string]json.RawMessage
	encoded, err := json.Marshal(spec)
	if err == nil {
		err = json.Unmarshal(encoded, &settings)
	}
	if err != nil {
		return forecast.Roster{}, err
	}

	roster := forecast.Roster{Blend: spec.Type == v1alpha1.PredictorAuto}
	for _, e := range entries {
		if !roster.Blend && e.tier != forecast.Cheap && e.name != spec.Type {
			continue
		}
		predictor, err := e.build(settings[e.field])
		if err != nil {
			return forecast.Roster{}, fmt.Errorf("predictor.%s: %w", e.field, err)
		}
		roster.Members = append(roster.Members, forecast.Member{Name: string(e.name), Predictor: predictor, Tier: e.tier})
		if e.name == spec.Type {
			break
		}
	}
	if roster.Blend {
		return withTrees(roster, quantile)
	}
	return roster, nil
}

// withTrees adds what only Auto has: boosted trees as a member, and for its upper bound.
func withTrees(roster forecast.Roster, quantile float64) (forecast.Roster, error) {
	median, medianErr := boosted.New(0.5)
	envelope, envelopeErr := boosted.New(quantile)
	roster.Envelope = envelope
	roster.Members = append(roster.Members, forecast.Member{Name: "BoostedTrees", Predictor: median, Tier: forecast.Regular})
	slices.SortStableFunc(roster.Members, func(a, b forecast.Member) int { return cmp.Compare(a.Tier, b.Tier) })
	return roster, errors.Join(medianErr, envelopeErr)
}
