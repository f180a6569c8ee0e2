package forecast

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/features"
)

// State is a forecaster's models and calibration, ready for package codec.
type State struct {
	Names    []string
	Models   [][]byte
	Envelope []byte
	Stage    features.Stage
	Card     scorecard
	Schedule schedule
	// Scored is the end of the newest step that the calibration has seen.
	Scored time.Time
}

// State returns what Restore needs, or nil while there is no model. It shares memory with the forecaster, so
// encode it before the next Advance. With cheapOnly it leaves out the dear models, and asks for their training.
func (f *Forecaster) State(cheapOnly bool) (*State, error) {
	if f.ensemble == nil {
		return nil, nil
	}
	s := &State{Stage: f.ensemble.stage, Card: f.card, Schedule: f.schedule, Scored: f.now}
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
		s.Names, s.Models = append(s.Names, name), append(s.Models, data)
		s.Card.Blend.Losses = append(s.Card.Blend.Losses, f.card.Blend.Losses[k])
	}
	var err error
	if f.ensemble.envelope != nil && cheapOnly {
		s.Schedule.AuditionedSteps = 0
	} else if f.ensemble.envelope != nil {
		s.Envelope, err = f.ensemble.envelope.MarshalBinary()
	}
	return s, err
}

// Restore returns a forecaster that goes on where the one behind state stood. It forecasts from the next Advance.
func Restore(config Config, state *State) (f *Forecaster, err error) {
	defer recoverInto(&err)
	f = New(config)
	if state == nil {
		return f, nil
	}
	if !state.fits(config.Horizon) {
		return nil, errors.New("the stored calibration has the wrong shape")
	}
	f.ensemble, f.card, f.schedule = &ensemble{names: state.Names, stage: state.Stage}, state.Card, state.Schedule
	f.now = state.Scored
	for k, name := range state.Names {
		member, known := config.Roster.member(name)
		if !known {
			return nil, fmt.Errorf("the stored predictor %q is unknown", name)
		}
		model, err := member.Predictor.Load(state.Models[k])
		if err != nil {
			return nil, fmt.Errorf("loading %s: %w", name, err)
		}
		f.ensemble.models = append(f.ensemble.models, model)
	}
	if state.Envelope != nil && config.Roster.Envelope != nil {
		if f.ensemble.envelope, err = config.Roster.Envelope.Load(state.Envelope); err != nil {
			return nil, fmt.Errorf("loading the %s: %w", envelopeName, err)
		}
	}
	return f, nil
}

func (s *State) fits(horizon int) bool {
	c := &s.Card
	byLead := slices.Clone(c.Blend.Losses)
	for _, b := range []bound{c.Bound, c.Fallback} {
		if len(b.Sizes) == 0 || len(b.Sizes) != len(b.Losses.Losses) {
			return false
		}
		byLead = slices.Concat(byLead, b.Sizes, b.Losses.Losses, [][]float64{b.Gain})
	}
	return len(s.Names) > 0 && len(s.Models) == len(s.Names) && len(c.Blend.Losses) == len(s.Names) &&
		s.Stage.Horizon == horizon && !slices.ContainsFunc(byLead, func(v []float64) bool { return len(v) != horizon })
}
