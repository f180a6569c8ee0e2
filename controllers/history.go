package controllers

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/contain"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fair"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/spec"
)

// backfillTurn is how long a backfill goes on sending queries before it lets the next in line have its slot.
const backfillTurn = 10 * time.Second

// loading is the loader of a workload, for as long as its spec asks for the same history.
type loading struct {
	loader
	ctx  context.Context
	stop context.CancelFunc
	// asked is what the spec says of the history.
	asked string
}

func describeSources(settings *spec.Settings) string {
	parts := []any{settings.Source.ScaleTargetRef, settings.Step, settings.HistorySteps}
	for _, m := range settings.Metrics {
		parts = append(parts, m.Name, m.Query)
	}
	return fmt.Sprintf("%#v", parts)
}

// resetLoading stops the loads in progress if the spec now asks for another history.
func (p *pass) resetLoading(firstBackfill time.Time) {
	settings := p.pilot.Settings()
	asked := describeSources(settings)
	old := p.learning.loading
	if old != nil && old.asked == asked {
		return
	}
	if old != nil {
		old.stop()
	}
	l := &loading{loader: newLoader(settings.Step, p.r.pace(), firstBackfill), asked: asked}
	l.ctx, l.stop = context.WithCancel(p.learning.ctx)
	p.learning.loading = l
}

// load is the steps to fetch for each metric of a workload.
type load struct {
	*loading
	r       *reconciler
	w       *workload
	sources []history.Source
	from    []time.Time
	end     time.Time
}

// startLoading begins, in the background, whichever loads are due.
func (p *pass) startLoading(context.Context) error {
	if p.learning == nil {
		return nil
	}
	l := p.learning.loading
	owners := p.podOwners()
	if len(owners) == 0 && slices.Contains(p.queries, "") {
		return nil
	}
	end := p.newestStepEnd()
	if l.beginBackfill(p.now, end) {
		go p.newLoad(owners, end, func(i int) time.Time { return p.pilot.FirstGap(i, end) }).runBackfill()
	}
	if l.beginTail(p.now, end) {
		go p.newLoad(owners, end, func(i int) time.Time {
			if from, missing := p.pilot.Missing(i, end); missing {
				return from
			}
			return end
		}).runTail()
	}
	return nil
}

func (p *pass) newestStepEnd() time.Time {
	return p.pilot.NewestStepEnd(p.now, p.r.prometheus.RateWindow())
}

func (p *pass) newLoad(owners []history.Owner, end time.Time, from func(metric int) time.Time) load {
	l := load{loading: p.learning.loading, r: p.r, w: p.workload, end: end}
	for i, query := range p.queries {
		l.sources = append(l.sources, history.Source{Namespace: p.wf.Namespace, Owners: owners, Past: p.pilot.Past(i), Query: query})
		l.from = append(l.from, from(i))
	}
	return l
}

func (l load) runTail() {
	chunks := make([]demand.Record, len(l.sources))
	var failure error
	for i, source := range l.sources {
		from := slices.MaxFunc([]time.Time{l.from[i], l.tailStart(l.end)}, time.Time.Compare)
		err := l.inTurn(l.r.tails, func() (err error) {
			chunks[i], err = l.r.prometheus.Load(l.ctx, source, from, l.end, l.step)
			return err
		})
		failure = cmp.Or(failure, err)
	}
	l.r.deliver(l.ctx, l.w, func() {
		l.w.pilot.Ingest(chunks)
		l.finishTail(time.Now(), slices.MinFunc(l.from, time.Time.Compare), l.end, failure)
	})
}

func (l load) runBackfill() {
	b := backfill{load: l}
	for more := true; more && l.ctx.Err() == nil; {
		chunks := make([]demand.Record, len(l.sources))
		err := l.inTurn(l.r.backfills, func() error { b.takeTurn(chunks); return nil })
		more = err == nil && b.unfinished()
		l.r.deliver(l.ctx, l.w, func() {
			l.w.pilot.Ingest(chunks)
			if more {
				l.pauseBackfill()
			} else {
				l.finishBackfill(time.Now(), cmp.Or(err, b.failure))
			}
		})
	}
}

func (l load) inTurn(gate *fair.Gate, work func() error) error {
	return logged(l.ctx, gate.Do(l.ctx, l.w.identity.Namespace, func() error { return contain.Panic(work) }))
}

// backfill is a load that may take several turns.
type backfill struct {
	load
	// downloads has one entry for each metric, which is nil once it has failed.
	downloads []*history.Download
	// next counts the queries sent, so that the metrics take turns too.
	next    int
	failure error
}

func (b *backfill) unfinished() bool {
	return slices.ContainsFunc(b.downloads, func(d *history.Download) bool { return d != nil && !d.Done() })
}

func (b *backfill) takeTurn(chunks []demand.Record) {
	for i := len(b.downloads); i < len(b.sources); i++ {
		b.downloads = append(b.downloads, b.r.prometheus.NewDownload(b.sources[i], b.from[i], b.end, b.step))
	}
	for started := time.Now(); b.unfinished() && time.Since(started) < backfillTurn; b.next++ {
		i := b.next % len(b.downloads)
		if b.downloads[i] == nil || b.downloads[i].Done() {
			continue
		}
		chunk, err := b.downloads[i].Next(b.ctx)
		chunks[i] = chunks[i].FilledFrom(chunk, spec.MaxHistorySteps)
		if err != nil {
			b.downloads[i] = nil
			b.failure = cmp.Or(b.failure, logged(b.ctx, err))
		}
	}
}
