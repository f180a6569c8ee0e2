package pilot

import (
	"errors"
	"slices"
	"time"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/spec"
)

// Checkpoint returns the pilot's state. If that is too large it leaves out the expensive models, which can be
// trained again, and only then the oldest history.
func (p *Pilot) Checkpoint(now time.Time) (v1alpha1.ForecastCheckpointSpec, error) {
	networks := 0
	for _, m := range p.metrics {
		networks += m.forecaster.NetworkBytes()
	}
	if networks <= checkpoint.MaxBytes { // weights hardly compress
		state, err := p.state(false)
		if err != nil {
			return v1alpha1.ForecastCheckpointSpec{}, err
		}
		if packed, err := checkpoint.Pack(state, now); !errors.Is(err, checkpoint.ErrTooLarge) {
			return packed, err
		}
	}
	state, err := p.state(true)
	if err != nil {
		return v1alpha1.ForecastCheckpointSpec{}, err
	}
	return packNewest(state, now)
}

func (p *Pilot) state(cheapOnly bool) (checkpoint.State, error) {
	state := checkpoint.State{Startup: p.startup.ofPods}
	for _, day := range p.startup.scaleUps.Days {
		state.ScaleUps = append(state.ScaleUps, checkpoint.ScaleUp(day))
	}
	for _, m := range p.metrics {
		models, err := m.forecaster.Encode(cheapOnly)
		if err != nil {
			return checkpoint.State{}, err
		}
		state.Metrics = append(state.Metrics, checkpoint.Metric{
			Keys:       checkpoint.Keys(m.keys),
			Learned:    m.stored(),
			Forecaster: models,
			Peaks:      m.storedPeaks(),
		})
	}
	return state, nil
}

// packNewest drops the oldest history until the rest fits.
func packNewest(state checkpoint.State, now time.Time) (v1alpha1.ForecastCheckpointSpec, error) {
	steps := 0
	for _, m := range state.Metrics {
		steps = max(steps, len(m.Learned.Record.Total))
	}
	for {
		packed, err := checkpoint.Pack(state, now)
		if !errors.Is(err, checkpoint.ErrTooLarge) || steps == 0 {
			return packed, err
		}
		steps = steps * 3 / 4
		for i := range state.Metrics {
			record := &state.Metrics[i].Learned.Record
			*record = checkpoint.Record(demand.Record(*record).Tail(steps))
		}
	}
}

// maxAccumulated is the metrics of two specs. The longest histories stay.
const maxAccumulated = 8

// Accumulate returns newer with the history that only older has. If either cannot be read, it returns newer.
func Accumulate(newer, older v1alpha1.ForecastCheckpointSpec) v1alpha1.ForecastCheckpointSpec {
	state, newerErr := unpack(newer)
	earlier, olderErr := unpack(older)
	if newerErr != nil || olderErr != nil {
		return newer
	}
	for _, old := range earlier.Metrics {
		i := slices.IndexFunc(state.Metrics, func(m checkpoint.Metric) bool { return m.Keys.History == old.Keys.History })
		if i >= 0 {
			record := &state.Metrics[i].Learned.Record
			*record = checkpoint.Record(demand.Record(*record).FilledFrom(demand.Record(old.Learned.Record), spec.MaxHistorySteps))
		} else {
			old.Forecaster = nil
			state.Metrics = append(state.Metrics, old)
		}
	}
	slices.SortStableFunc(state.Metrics, func(a, b checkpoint.Metric) int { return len(b.Learned.Record.Total) - len(a.Learned.Record.Total) })
	state.Metrics = state.Metrics[:min(len(state.Metrics), maxAccumulated)]
	both, err := checkpoint.Pack(state, newer.SavedAt.Time)
	if errors.Is(err, checkpoint.ErrTooLarge) {
		for i := range state.Metrics {
			state.Metrics[i].Forecaster = nil
		}
		both, err = packNewest(state, newer.SavedAt.Time)
	}
	if err != nil {
		return newer
	}
	return both
}

func (l learned) stored() checkpoint.Learned {
	return checkpoint.Learned{
		Record:   checkpoint.Record(l.Record),
		Target:   l.Target,
		Baseline: l.Baseline,
		Trial: checkpoint.Trial{
			Growth:     checkpoint.Growth{State: int(l.Trial.Growth.State), Replicas: l.Trial.Growth.Replicas},
			Pods:       l.Trial.Pods,
			PerPod:     l.Trial.PerPod,
			FailedOnce: l.Trial.FailedOnce,
		},
	}
}

func restoreLearned(l checkpoint.Learned) learned {
	return learned{
		Record:   demand.Record(l.Record),
		Target:   l.Target,
		Baseline: l.Baseline,
		Trial: scaling.Trial{
			Growth:     scaling.Growth{State: scaling.GrowthState(l.Trial.Growth.State), Replicas: l.Trial.Growth.Replicas},
			Pods:       l.Trial.Pods,
			PerPod:     l.Trial.PerPod,
			FailedOnce: l.Trial.FailedOnce,
		},
	}
}
