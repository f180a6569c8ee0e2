package controllers

import (
	"context"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/training"
)

// trainState follows the training of a workload.
type trainState struct {
	// queued is the kind of the newest task that waits, and ticket its number. Older tasks do nothing.
	queued forecast.Work
	ticket int
	// stop ends the task that runs, and is nil if none does.
	stop context.CancelFunc
}

// trainingTimeout stops a model so large that it would keep a worker from everyone else.
const trainingTimeout = 30 * time.Minute

// queueTraining asks the pool for the training that is due. A reconcile never waits for it.
func (p *pass) queueTraining() {
	work := p.pilot.Due()
	if work == forecast.NoWork || work == p.training.queued || p.training.stop != nil {
		return
	}
	p.training.queued, p.training.ticket = work, p.training.ticket+1
	r, w, ticket := p.r, p.workload, p.training.ticket
	r.trainer.Add(training.Task{Tenant: p.wf.Namespace, Work: work, Run: func(ctx context.Context) { r.train(ctx, w, work, ticket) }})
}

func (r *reconciler) train(pool context.Context, w *workload, work forecast.Work, ticket int) {
	wanted, stop := context.WithCancel(w.done)
	defer stop()
	defer context.AfterFunc(pool, stop)()
	job, due := w.beginTraining(work, ticket, stop)
	if !due {
		return
	}
	ctx, cancel := context.WithTimeout(wanted, trainingTimeout)
	defer cancel()
	started := time.Now()
	_ = job.Run(ctx) // after a time-out the job is adopted as a failure, which the status shows
	r.metrics.trainingTime.WithLabelValues(work.String()).Observe(time.Since(started).Seconds())

	defer r.wake(w)
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.training.stop = nil; wanted.Err() == nil {
		w.pilot.Adopt(job)
	}
}

// beginTraining takes the history only now, so that a long queue holds no copies of it.
func (w *workload) beginTraining(work forecast.Work, ticket int, stop context.CancelFunc) (pilot.Job, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if ticket != w.training.ticket || w.done.Err() != nil {
		return pilot.Job{}, false
	}
	if w.training.queued = forecast.NoWork; w.pilot.Due() != work {
		return pilot.Job{}, false
	}
	w.training.stop = stop
	return w.pilot.Job(), true
}
