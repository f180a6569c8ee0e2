package pilot

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

// Past returns how the history of metric i, which is CPU or Memory, is to be read.
func (p *Pilot) Past(i int) demand.Past {
	readyAfter := p.readyAfter()
	return demand.Past{
		Selection:  Selection(p.metrics[i].spec),
		Warmup:     p.warmup(),
		ReadyAfter: readyAfter,
		Uncounted:  p.roster.Uncounted(readyAfter),
	}
}

// NewestStepEnd returns the end of the newest step that is fit to load. While samples are seen to arrive late, it
// waits for them: a rate that lacks its last samples reads too low.
func (p *Pilot) NewestStepEnd(now time.Time, window time.Duration) time.Time {
	for _, m := range p.metrics {
		if heard := m.newestSample.Add(window / 2); !m.newestSample.IsZero() && heard.Before(now) && now.Sub(heard) < window {
			now = heard
		}
	}
	return demand.NewestStepEnd(now, p.settings.Step, window)
}

const (
	// Steps that ended within lateSamples are read again, since more of their samples may have arrived.
	lateSamples = 10 * time.Minute
	// maxReread bounds the steps that are read again.
	maxReread = 12
)

// Missing returns the time from which metric i needs history, to be up to date at end. It reaches back over the
// newest steps and gaps, which a store that was catching up may since have filled.
func (p *Pilot) Missing(i int, end time.Time) (from time.Time, missing bool) {
	record := p.metrics[i].Record
	step := p.settings.Step
	from = end.Add(-time.Duration(p.settings.HistorySteps) * step)
	if len(record.Total) == 0 || record.End().Before(from) {
		return from, true
	}
	newest := record.Tail(maxReread)
	observed := series.LastObserved(newest.Load(0, newest.Start, len(newest.Total))) + 1
	return newest.Time(max(0, observed-series.Steps(lateSamples, step))), record.End().Before(end)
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

// Ingest adds newly loaded history, one chunk for each metric. An empty chunk changes nothing, and one that ends
// before the history does only fills its gaps.
func (p *Pilot) Ingest(chunks []demand.Record) {
	for i, chunk := range chunks {
		if len(chunk.Total) == 0 {
			continue
		}
		m := p.metrics[i]
		merged := m.Record.Merge(chunk, p.settings.HistorySteps).WithoutLateGaps(chunk.End().Add(-2 * chunk.Step))
		if len(m.Record.Total) > 0 && merged.End().Before(m.Record.End()) {
			merged = m.Record.FilledFrom(merged, p.settings.HistorySteps)
		}
		p.replicas.copyTo(&merged)
		m.Record = merged
		m.reviewBaseline()
	}
	p.advance()
}

func (p *Pilot) advance() {
	for i, m := range p.metrics {
		if len(m.Record.Total) > 0 && !m.spec.ChannelOnly {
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

// replicaLog holds the highest replicas of each recent step, until the step's history has been loaded.
type replicaLog []stepReplicas

type stepReplicas struct {
	start    time.Time
	replicas int32
}

func (l *replicaLog) note(now time.Time, step time.Duration, replicas int32) {
	start := series.Align(now, step)
	if n := len(*l); n > 0 && (*l)[n-1].start.Equal(start) {
		(*l)[n-1].replicas = max((*l)[n-1].replicas, replicas)
		return
	}
	*l = append((*l)[max(0, len(*l)-2*maxReread):], stepReplicas{start, replicas})
}

func (l replicaLog) copyTo(record *demand.Record) {
	for _, step := range l {
		record.NoteReplicas(step.start, step.replicas)
	}
}
