package controllers

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/internal/contain"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/units"
)

// learning is the part of a workload that takes memory and background work: its history, its models and their
// checkpoint. Without it, replicas still follow present demand.
type learning struct {
	// ctx ends under the workload's lock, or when the workload is forgotten.
	ctx      context.Context
	stop     context.CancelFunc
	loading  *loading
	training trainState
	saving   saveState
	// recalled is set once the checkpoints have been read for the present spec.
	recalled bool
}

const (
	// ordinaryBytes is what each metric may hold without drawing on Options.ModelMemory. The defaults fit in it.
	ordinaryBytes = 1 << 20
	// restPaces is how long a workload goes without learning after a panic, in units of Options.pace.
	restPaces = 20
)

// extraMemory returns what a spec needs of Options.ModelMemory.
func extraMemory(settings *spec.Settings) int64 {
	return max(0, pilot.Footprint(settings)-int64(len(settings.Metrics))*ordinaryBytes)
}

// reserve makes a workload, whose lock is held, hold the given memory. If that is refused, it holds none.
func (r *reconciler) reserve(w *workload, bytes int64) bool {
	granted := r.memory.Exchange(w.identity.Namespace, w.reserved, bytes)
	w.reserved = 0
	if granted {
		w.reserved = bytes
	}
	return granted
}

// startLearning restores the checkpoint, once there is room for what the spec asks. It never ends a pass.
func (p *pass) startLearning(ctx context.Context) error {
	switch {
	case p.learning != nil:
		if err := p.recall(ctx); err != nil {
			ctrl.LoggerFrom(ctx).Error(err, "The checkpoints cannot be read, and will be tried again")
		}
		return nil
	case p.now.Before(p.restUntil):
		p.notLearning = problemf("InternalError", "%s %s", crashed, reactiveOnly)
		return nil
	case p.done.Err() != nil || !p.r.reserve(p.workload, p.extraMemory):
		p.notLearning = problemf("OverMemoryBudget",
			"The history and models need %s more than the defaults, and this namespace's share of --model-memory has no room for that. "+
				"Choose a smaller predictor, horizon or history, or ask the administrator for more. %s",
			units.For("memory")(float64(p.extraMemory)), reactiveOnly)
		return nil
	}
	p.learning = &learning{}
	p.learning.ctx, p.learning.stop = context.WithCancel(p.done)
	if err := p.recall(ctx); err != nil {
		p.r.stopLearning(p.workload)
		p.notLearning = problemf("APIError", "The checkpoint cannot be read, and will be tried again: %v. %s", err, reactiveOnly)
		return nil
	}
	firstBackfill := p.now
	if p.pilot.HasForecast() { // a fleet that has restarted need not search all at once
		firstBackfill = p.now.Add(p.r.pace() * time.Duration(40+rand.IntN(200)))
	}
	p.resetLoading(firstBackfill)
	return nil
}

const (
	crashed      = "The operator failed on this workload, and will try again; its log has the cause."
	reactiveOnly = "Meanwhile replicas follow present demand, at first only upward."
)

// stopLearning ends the background work of a workload whose lock is held.
func (r *reconciler) stopLearning(w *workload) {
	if w.learning != nil {
		w.learning.stop()
		w.learning = nil
	}
	r.reserve(w, 0)
}

// guard runs work on a workload whose lock is held. After a panic the workload's state is not to be trusted, and
// so it starts anew. It leaves its checkpoint alone for a while, in case the cause is in there.
func (r *reconciler) guard(w *workload, work func() error) error {
	err := contain.Panic(work)
	crash, ok := errors.AsType[*contain.Error](err)
	if !ok {
		return err
	}
	ctrl.Log.Error(crash, "A workload failed, and starts anew", "object", client.ObjectKeyFromObject(w.identity), "stack", crash.Stack)
	r.stopLearning(w)
	w.pilot = nil
	w.restUntil = time.Now().Add(restPaces * r.pace())
	return problemf("InternalError", "%s", crashed)
}

// inTurn runs background work on a workload: in its namespace's turn, under its lock, and only if ctx has not ended.
func (r *reconciler) inTurn(ctx context.Context, w *workload, work func() error) error {
	return r.computing.Do(ctx, w.identity.Namespace, func() error {
		w.mu.Lock()
		defer w.mu.Unlock()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return r.guard(w, work)
	})
}

// deliver hands a workload the result of background work, and asks for a decision.
func (r *reconciler) deliver(ctx context.Context, w *workload, change func()) {
	err := r.inTurn(ctx, w, func() error { change(); return nil })
	if !errors.Is(err, context.Canceled) {
		r.enqueue(w.identity.Namespace, w.identity.Name)
	}
}
