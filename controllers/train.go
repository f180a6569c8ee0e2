package controllers

import (
	"context"
	"errors"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/training"
)

// trainState follows the training of a workload.
type trainState struct {
	// queued tells, for each kind of work, whether a task waits. One that is no longer due does nothing.
	queued [forecast.Audition + 1]bool
	// stop ends the task that runs, and is nil if none does.
	stop context.CancelFunc
}

func (s *trainState) cancel() {
	if s.stop != nil {
		s.stop()
	}
}

// trainingTimeout stops a model so large that it would keep a worker from everyone else.
const trainingTimeout = 30 * time.Minute

var errTrainingTimeout = errors.New("training took more than 30 minutes; choose a smaller model")

// queueTraining asks the pool for the training that is due. A reconcile never waits for it.
func (p *pass) queueTraining() {
	l, r, w := p.learning, p.r, p.workload
	work := p.pilot.Due()
	if work == forecast.NoWork || l.training.queued[work] || l.training.stop != nil {
		return
	}
	if l.loading.awaitsFirstTurn() && !p.pilot.HasForecast() {
		return
	}
	l.training.queued[work] = true
	r.trainer.Add(training.Task{Tenant: p.wf.Namespace, Work: work, Run: func(ctx context.Context) { r.train(ctx, w, l, work) }})
}

func (r *reconciler) train(pool context.Context, w *workload, l *learning, work forecast.Work) {
	wanted, stop := context.WithCancel(l.ctx)
	defer stop()
	defer context.AfterFunc(pool, stop)()
	job, due := r.beginTraining(w, l, work, stop)
	if !due {
		return
	}
	ctx, cancel := context.WithTimeoutCause(wanted, trainingTimeout, errTrainingTimeout)
	defer cancel()
	started := time.Now()
	_ = job.Run(ctx) // after a time-out the job is adopted as a failure, which the status shows
	r.metrics.trainingTime.WithLabelValues(work.String()).Observe(time.Since(started).Seconds())

	abandoned := wanted.Err() != nil
	go r.deliver(l.ctx, w, func() { // the pool's worker must not wait for one namespace's turn
		l.training.stop = nil
		if !abandoned {
			w.pilot.Adopt(job)
		}
	})
}

// beginTraining takes the history only now, so that a long queue holds no copies of it.
func (r *reconciler) beginTraining(w *workload, l *learning, work forecast.Work, stop context.CancelFunc) (job pilot.Job, due bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	l.training.queued[work] = false
	if l.ctx.Err() != nil || l.training.stop != nil || w.pilot.Due() != work {
		return pilot.Job{}, false
	}
	l.training.stop = stop
	err := r.guard(w, func() error { job = w.pilot.Job(); return nil })
	return job, err == nil
}
