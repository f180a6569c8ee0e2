package forecast

import (
	"errors"
	"fmt"
	"slices"

	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/codec"
	"github.com/foresail-dev/foresail/internal/contain"
	"github.com/foresail-dev/foresail/internal/features"
)

// Encode returns what Restore needs, or nil while there is no model. With cheapOnly it leaves out the expensive
// models, and asks for their training.
func (f *Forecaster) Encode(cheapOnly bool) ([]byte, error) {
	if f.ensemble == nil {
		return nil, nil
	}
	s := checkpoint.Forecaster{
		Stage:    checkpoint.Stage(f.ensemble.stage),
		Card:     f.card.stored(),
		Schedule: f.schedule.stored(),
		Scored:   f.now,
	}
	s.Card.Blend.Losses = nil
	for k, name := range f.ensemble.names {
		if member, _ := f.config.Roster.member(name); cheapOnly && member.Tier != Cheap {
			s.Schedule.AuditionedSteps = 0
			continue
		}
		data, err := f.ensemble.models[k].MarshalBinary()
		if err != nil {
			return nil, fmt.Errorf("encoding %s: %w", name, err)
		}
		s.Names = append(s.Names, name)
		s.Models = append(s.Models, data)
		s.Card.Blend.Losses = append(s.Card.Blend.Losses, f.card.Blend.Losses[k])
	}
	switch {
	case f.ensemble.envelope == nil:
	case cheapOnly:
		s.Schedule.AuditionedSteps = 0
	default:
		var err error
		if s.Envelope, err = f.ensemble.envelope.MarshalBinary(); err != nil {
			return nil, fmt.Errorf("encoding the %s: %w", envelopeName, err)
		}
	}
	return codec.Marshal(s)
}

// Restore returns a forecaster that goes on where the encoded one stood. It forecasts from the next Advance.
// With an error it has those models that did load, which may be none, and asks for the training of the others.
func Restore(config Config, encoded []byte) (f *Forecaster, err error) {
	f = New(config)
	defer contain.Recover(&err)
	if len(encoded) == 0 {
		return f, nil
	}
	var s *checkpoint.Forecaster
	if err := codec.Unmarshal(encoded, &s); err != nil || s == nil {
		return f, err
	}
	if !wellFormed(s, config) {
		return f, errors.New("the stored calibration has the wrong shape")
	}
	models, losses, err := loadModels(s, config.Roster)
	if len(models.names) == 0 || models.names[0] != s.Names[0] {
		return f, err
	}
	f.ensemble = models
	f.card = restoreScorecard(s.Card)
	f.card.Blend.Losses = losses
	f.schedule = restoreSchedule(s.Schedule)
	f.now = s.Scored
	if err != nil {
		f.Distrust()
	}
	return f, err
}

// loadModels returns the models that load, with their losses.
func loadModels(s *checkpoint.Forecaster, roster Roster) (*ensemble, [][]float64, error) {
	e := &ensemble{stage: features.Stage(s.Stage)}
	var losses [][]float64
	var errs []error
	for k, name := range s.Names {
		member, known := roster.member(name)
		if !known {
			errs = append(errs, fmt.Errorf("the stored predictor %q is unknown", name))
			continue
		}
		model, err := member.Predictor.Load(s.Models[k])
		if err != nil {
			errs = append(errs, fmt.Errorf("loading %s: %w", name, err))
			continue
		}
		e.names = append(e.names, name)
		e.models = append(e.models, model)
		losses = append(losses, s.Card.Blend.Losses[k])
	}
	if s.Envelope != nil && roster.Envelope != nil {
		if model, err := roster.Envelope.Load(s.Envelope); err == nil {
			e.envelope = model
		} else {
			errs = append(errs, fmt.Errorf("loading the %s: %w", envelopeName, err))
		}
	}
	return e, losses, errors.Join(errs...)
}

func wellFormed(s *checkpoint.Forecaster, config Config) bool {
	byLead := slices.Clone(s.Card.Blend.Losses)
	for _, b := range []checkpoint.Bound{s.Card.Bound, s.Card.Fallback} {
		if len(b.Sizes) == 0 || len(b.Sizes) > shapes || len(b.Sizes) != len(b.Losses.Losses) {
			return false
		}
		byLead = slices.Concat(byLead, b.Sizes, b.Losses.Losses, [][]float64{b.Gain})
	}
	n := len(s.Names)
	return n > 0 && n <= len(config.Roster.Members) && s.Names[0] == config.Roster.Members[0].Name &&
		len(s.Models) == n && len(s.Card.Blend.Losses) == n &&
		s.Stage.Horizon == config.Horizon && s.Schedule.Auditions >= 0 &&
		!slices.ContainsFunc(byLead, func(v []float64) bool { return len(v) != config.Horizon })
}
