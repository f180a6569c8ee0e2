// Package pilot is the whole of one workload's autoscaler without its I/O: history in, training jobs and
// replica counts out. The controller feeds it from a cluster, and the closed-loop tests from a simulation.
package pilot

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/predictors"
)

// Pilot is not safe for concurrent use.
type Pilot struct {
	settings *spec.Settings
	metrics  []*metric
	decider  scaling.Decider
	startup  time.Duration // as last measured; negative if never
}

type metric struct {
	spec       spec.Metric
	keys       keys
	forecaster *forecast.Forecaster
	learned

	reviewed time.Time // the record's end when the baseline was last estimated
	present  float64
	// measured is the pods in the last reading. Until heldUntil, present does not fall.
	measured  int32
	heldUntil time.Time
}

// learned is what a metric knows apart from its models. Checkpoints store it.
type learned struct {
	Record demand.Record
	// Target is the usage to aim for in one pod, as last known, and Baseline the part of it that is not load.
	Target, Baseline float64
	Probe            demand.Probe
}

// New returns a pilot without history.
func New(settings *spec.Settings) *Pilot {
	p := &Pilot{startup: -1}
	p.Reconfigure(settings)
	return p
}

// Settings returns the settings in force.
func (p *Pilot) Settings() *spec.Settings { return p.settings }

// Reconfigure applies a changed spec, and keeps each history and model that still fits it.
func (p *Pilot) Reconfigure(settings *spec.Settings) {
	old := p.metrics
	p.settings, p.metrics = settings, nil
	for _, s := range settings.Metrics {
		m := &metric{spec: s, keys: keysOf(settings, s), forecaster: forecast.New(settings.Forecast), present: series.Gap()}
		if i := slices.IndexFunc(old, func(o *metric) bool { return o.keys.History == m.keys.History }); i >= 0 {
			if m.learned = old[i].learned; old[i].keys == m.keys {
				m.forecaster = old[i].forecaster
			}
		}
		p.metrics = append(p.metrics, m)
	}
	p.advance()
}

// Missing returns the time from which metric i needs history, to be up to date at end. It reaches back over
// the newest gaps, which a store that was catching up may since have filled.
func (p *Pilot) Missing(i int, end time.Time) (from time.Time, missing bool) {
	record, step := p.metrics[i].Record, p.settings.Step
	from = end.Add(-time.Duration(p.settings.HistorySteps) * step)
	if len(record.Total) == 0 || record.End().Before(from) {
		return from, true
	}
	const maxRefill = 12
	newest := record.Tail(maxRefill)
	return newest.Time(series.LastObserved(newest.Load(0, newest.Start, len(newest.Total))) + 1), record.End().Before(end)
}

// FirstGap returns the oldest step that metric i lacks, of those that it should have at end.
func (p *Pilot) FirstGap(i int, end time.Time) time.Time {
	n := p.settings.HistorySteps
	wanted := series.Series{Start: end.Add(-time.Duration(n) * p.settings.Step), Step: p.settings.Step}
	if first := slices.IndexFunc(p.metrics[i].Record.Load(0, wanted.Start, n), series.IsGap); first >= 0 {
		return wanted.Time(first)
	}
	return end
}

// Ingest adds newly loaded history, one chunk for each metric. An empty chunk changes nothing. Pods is the
// present count, for the metrics whose source does not know it.
func (p *Pilot) Ingest(chunks []demand.Record, pods int32) {
	for i, chunk := range chunks {
		if len(chunk.Total) == 0 {
			continue
		}
		if last := &chunk.Pods[len(chunk.Pods)-1]; p.metrics[i].spec.Query != "" && pods > 0 {
			*last = float32(pods)
		}
		m := p.metrics[i]
		merged := m.Record.Merge(chunk, p.settings.HistorySteps)
		if merged = merged.WithoutLateGaps(chunk.End().Add(-2 * chunk.Step)); len(m.Record.Total) == 0 || !merged.End().Before(m.Record.End()) {
			m.Record = merged
		}
		m.reviewBaseline()
	}
	p.advance()
}

func (p *Pilot) advance() {
	for i, m := range p.metrics {
		if len(m.Record.Total) > 0 {
			m.forecaster.Advance(p.history(i))
		}
	}
}

// history returns a fresh copy of metric i's load, with that of the other metrics beside it.
func (p *Pilot) history(i int) predictors.History {
	record := p.metrics[i].Record.Tail(p.settings.HistorySteps)
	h := predictors.History{Start: record.Start, Step: p.settings.Step, Zone: p.settings.Zone}
	for k, m := range p.metrics {
		if load := m.Record.Load(m.Baseline, record.Start, len(record.Total)); k == i {
			h.Values = load
		} else {
			h.Related = append(h.Related, load)
		}
	}
	return h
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

// Fits reports whether every present history and model would survive a change to settings.
func (p *Pilot) Fits(settings *spec.Settings) bool {
	return !slices.ContainsFunc(p.metrics, func(m *metric) bool {
		return len(m.Record.Total) > 0 && !slices.ContainsFunc(settings.Metrics, func(s spec.Metric) bool { return keysOf(settings, s) == m.keys })
	})
}
