// Package pilot is the whole of one workload's autoscaler without its I/O: history in, training jobs and
// replica counts out. The controller feeds it from a cluster, and package sim from a simulated one.
package pilot

import (
	"slices"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/spec"
)

// Pilot is not safe for concurrent use.
type Pilot struct {
	settings *spec.Settings
	metrics  []*metric
	decider  scaling.Decider
	roster   demand.Roster
	startup  startup
	replicas replicaLog
}

// New returns a pilot without history.
func New(settings *spec.Settings) *Pilot {
	p := &Pilot{}
	p.Reconfigure(settings)
	return p
}

// Settings returns the settings in force.
func (p *Pilot) Settings() *spec.Settings { return p.settings }

// Reconfigure applies a changed spec, and keeps each history and model that still fits it.
func (p *Pilot) Reconfigure(settings *spec.Settings) {
	if p.settings == nil || identify(p.settings) != identify(settings) {
		*p = Pilot{startup: startup{ofPods: unmeasured, boot: unmeasured}}
	}
	old := p.metrics
	p.settings = settings
	p.metrics = nil
	for _, s := range settings.Metrics {
		m := newMetric(settings, s)
		if i := slices.IndexFunc(old, func(o *metric) bool { return o.keys.History == m.keys.History }); i >= 0 {
			m.learned = old[i].learned
			m.Record = m.Record.Tail(settings.HistorySteps)
			m.sensed = old[i].sensed
			if old[i].keys == m.keys {
				m.forecaster = old[i].forecaster
				m.peaks = old[i].peaks
				m.shadows = old[i].shadows
			}
		}
		p.metrics = append(p.metrics, m)
	}
	p.advance()
}

// HasForecast reports whether any metric has one.
func (p *Pilot) HasForecast() bool {
	return slices.ContainsFunc(p.metrics, func(m *metric) bool { return m.forecaster.Forecast() != nil })
}

// Due returns the most urgent training that any metric wants.
func (p *Pilot) Due() forecast.Work {
	_, work := p.mostUrgent()
	return work
}

func (p *Pilot) mostUrgent() (index int, work forecast.Work) {
	for i, m := range p.metrics {
		if due := m.forecaster.Due(); due != forecast.NoWork && (work == forecast.NoWork || due < work) {
			index, work = i, due
		}
	}
	return index, work
}

// Job is training to run anywhere, and then to hand to Adopt.
type Job struct {
	*forecast.Job
	owner *forecast.Forecaster
}

// Job returns the training that Due names, which must not be NoWork.
func (p *Pilot) Job() Job {
	i, work := p.mostUrgent()
	owner := p.metrics[i].forecaster
	return Job{Job: owner.Job(work, p.history(i)), owner: owner}
}

// Adopt puts a finished job to use, unless a change of the spec has made it pointless.
func (p *Pilot) Adopt(job Job) {
	for i, m := range p.metrics {
		if m.forecaster == job.owner {
			m.forecaster.Adopt(job.Job, p.history(i))
		}
	}
}

// Fits reports whether all of the present history, and every model, would survive a change to settings.
func (p *Pilot) Fits(settings *spec.Settings) bool {
	for _, m := range p.metrics {
		kept := slices.ContainsFunc(settings.Metrics, func(s spec.Metric) bool { return keysOf(settings, s) == m.keys })
		if steps := len(m.Record.Total); steps > 0 && !kept || steps > settings.HistorySteps {
			return false
		}
	}
	return true
}

// Footprint estimates the bytes of history and models that a pilot with these settings comes to hold.
func Footprint(settings *spec.Settings) int64 {
	const stepBytes = 3 * 4
	metrics := len(settings.Metrics)
	return int64(metrics) * (int64(settings.HistorySteps)*stepBytes + settings.Forecast.Footprint(metrics))
}
