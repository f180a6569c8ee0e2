package controllers

import (
	"cmp"
	"context"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/series"
)

// loadState follows the loading of a workload's history.
type loadState struct {
	running bool
	// attempted is the end of the last load that was answered in full, even if with nothing.
	attempted time.Time
	failures  int
	retryAt   time.Time
	err       error
	// backfillAt is when to look again for history that earlier loads did not find.
	backfillAt time.Time
}

// tailSteps is the length up to which a load counts as small, and does not queue behind whole histories.
const tailSteps = 100

// load is the history that one metric lacks.
type load struct {
	source history.Source
	from   time.Time
}

// startLoading fetches, in the background, the history that is missing: all of it at first, then its tail.
func (p *pass) startLoading(context.Context) error {
	settings := p.pilot.Settings()
	owners := p.podOwners()
	end := p.pilot.NewestStepEnd(p.now, p.r.prometheus.RateWindow())
	if p.loading.running || !end.After(p.loading.attempted) || p.now.Before(p.loading.retryAt) {
		return nil
	}
	loads, slots := make([]load, len(settings.Metrics)), p.r.tailLoads
	backfill := !p.now.Before(p.loading.backfillAt)
	for i := range settings.Metrics {
		from, missing := p.pilot.Missing(i, end)
		if len(owners) == 0 && p.queries[i] == "" {
			return nil
		}
		// A history that has been found empty is not searched again from its beginning.
		if recent := p.loading.attempted.Add(-tailSteps / 2 * settings.Step); from.Before(recent) {
			from = recent
		}
		if !missing {
			from = end
		}
		if backfill {
			from = p.pilot.FirstGap(i, end)
		}
		if end.Sub(from) > tailSteps*settings.Step {
			slots = p.r.bulkLoads
		}
		loads[i] = load{from: from, source: history.Source{
			Namespace: p.wf.Namespace, Owners: owners, Past: p.pilot.Past(i), Query: p.queries[i],
		}}
	}
	p.loading.running = true
	if backfill {
		p.loading.backfillAt = p.now.Add(series.Day)
	}
	go p.r.load(p.workload, p.generation, loads, end, settings.Step, slots)
	return nil
}

func (r *reconciler) load(w *workload, generation int64, loads []load, end time.Time, step time.Duration, slots chan struct{}) {
	select {
	case slots <- struct{}{}:
	case <-w.done.Done():
		return
	}
	chunks := make([]demand.Record, len(loads))
	var failure error
	for i, l := range loads {
		var err error
		chunks[i], err = r.prometheus.Load(w.done, l.source, l.from, end, step)
		failure = cmp.Or(failure, logged(w.done, err))
	}
	<-slots

	defer r.wake(w)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.loading.running = false
	if generation != w.generation {
		return
	}
	w.pilot.Ingest(chunks)
	if failure == nil {
		w.loading = loadState{attempted: end, backfillAt: w.loading.backfillAt}
		return
	}
	if soon := time.Now().Add(time.Hour); soon.Before(w.loading.backfillAt) {
		w.loading.backfillAt = soon
	}
	w.loading.failures++
	w.loading.err, w.loading.retryAt = failure, time.Now().Add(history.Backoff(r.Interval, w.loading.failures))
}
