package controllers

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/util/retry"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/fair"
	"github.com/foresail-dev/foresail/internal/forecast"
)

const (
	saveEvery = time.Hour
	// saveGrace is how long a checkpoint that is due waits for training to finish, so as to include its result.
	saveGrace = 10 * time.Minute
	// ShutdownTimeout is how long the manager must allow for the last checkpoints to be written.
	ShutdownTimeout = 100 * time.Second
)

// saveState follows the checkpoints of a workload.
type saveState struct {
	last, dueSince, retryAt time.Time
	// known is the checksum of the checkpoint that was last read or written.
	known string
	// lacksCopy is set while the checkpoint holds history that the pilot has dropped, and could not set aside.
	lacksCopy bool
	running   bool
}

// read returns a checkpoint, which has no resourceVersion if it does not exist. Checkpoints are large and seldom
// read, so they are never cached.
func (r *reconciler) read(ctx context.Context, w *workload, name string) (*v1alpha1.ForecastCheckpoint, error) {
	stored := &v1alpha1.ForecastCheckpoint{ObjectMeta: metav1.ObjectMeta{Namespace: w.identity.Namespace, Name: name}}
	return stored, client.IgnoreNotFound(r.live.Get(ctx, client.ObjectKeyFromObject(stored), stored))
}

// replace writes a checkpoint that has been read, unless it has a newer format.
func (r *reconciler) replace(ctx context.Context, w *workload, stored *v1alpha1.ForecastCheckpoint, content v1alpha1.ForecastCheckpointSpec) error {
	if stored.Spec.FormatVersion > checkpoint.FormatVersion {
		return checkpoint.ErrNewerFormat
	}
	stored.Spec = content
	stored.OwnerReferences = []metav1.OwnerReference{{
		APIVersion: w.identity.APIVersion, Kind: w.identity.Kind, Name: w.identity.Name, UID: w.identity.UID, Controller: new(true),
	}}
	if stored.ResourceVersion == "" {
		return r.client.Create(ctx, stored)
	}
	return r.client.Update(ctx, stored)
}

// recall gives the pilot what the workload's checkpoints hold for its spec, and so what an undone change had cost.
func (p *pass) recall(ctx context.Context) error {
	if p.learning.recalled {
		return nil
	}
	stored, err := p.r.read(ctx, p.workload, p.wf.Name)
	if err != nil {
		return err
	}
	s := &p.learning.saving
	if s.known == "" && metav1.IsControlledBy(stored, p.wf) { // one from a backup is saved at once, which gives it its owner
		s.last = stored.Spec.SavedAt.Time
	}
	p.r.absorb(ctx, p.workload, stored)
	aside, err := p.r.read(ctx, p.workload, p.copyName("aside"))
	if err != nil {
		return err
	}
	_ = p.pilot.Restore(aside.Spec) // whatever does not fit is left where it is
	p.learning.recalled = true
	return nil
}

// absorb gives the pilot a checkpoint that it has not seen, and sets that aside if some of it is of no use.
// It reports whether the checkpoint can now be replaced without loss.
func (r *reconciler) absorb(ctx context.Context, w *workload, stored *v1alpha1.ForecastCheckpoint) bool {
	s := &w.learning.saving
	if stored.ResourceVersion == "" || s.known != "" && s.known == stored.Spec.Checksum && !s.lacksCopy {
		return true
	}
	switch unused := w.pilot.Restore(stored.Spec); {
	case errors.Is(unused, checkpoint.ErrNewerFormat):
		r.record(w.identity, corev1.EventTypeWarning, "CheckpointTooNew", "Restore",
			"Training anew and saving nothing, because %v. Upgrade the operator, or delete the ForecastCheckpoint.", unused)
	case unused != nil && !r.setAside(ctx, w, stored.Spec, unused):
		return false
	}
	s.known = stored.Spec.Checksum
	s.lacksCopy = false
	return true
}

// saveWhenDue starts a save in the background.
func (p *pass) saveWhenDue() {
	l, r, w := p.learning, p.r, p.workload
	s := &l.saving
	if s.running || p.now.Sub(s.last) < saveEvery || p.now.Before(s.retryAt) || !p.pilot.HasForecast() {
		return
	}
	if s.dueSince.IsZero() {
		s.dueSince = p.now
	}
	if p.pilot.Due() != forecast.NoWork && p.now.Sub(s.dueSince) < saveGrace {
		return
	}
	s.running = true
	go func() {
		err := r.saves.Do(l.ctx, w.identity.Namespace, func() error {
			return r.save(l.ctx, w, func(work func() error) error { return r.inTurn(l.ctx, w, work) })
		})
		if err != nil && l.ctx.Err() == nil {
			ctrl.Log.Error(err, "A checkpoint was not saved, and will be tried again")
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		s.running = false
		s.retryAt = time.Now().Add(4 * r.pace())
	}()
}

// underLock runs work while a workload's lock is held.
type underLock func(work func() error) error

// locked is for a caller that holds the lock already.
func locked(work func() error) error { return work() }

// save writes a workload's checkpoint. One that someone else has put in its place, as from a backup, is read first.
func (r *reconciler) save(ctx context.Context, w *workload, run underLock) error {
	ctx, cancel := context.WithTimeout(ctx, ShutdownTimeout)
	defer cancel()
	err := retry.RetryOnConflict(retry.DefaultRetry, func() error {
		stored, err := r.read(ctx, w, w.identity.Name)
		if err != nil {
			return err
		}
		var content v1alpha1.ForecastCheckpointSpec
		if err := run(func() (err error) {
			if !r.absorb(ctx, w, stored) {
				return errNoCopy
			}
			content, err = w.pilot.Checkpoint(time.Now())
			return err
		}); err != nil {
			return err
		}
		if err := r.replace(ctx, w, stored, content); err != nil && !errors.Is(err, checkpoint.ErrNewerFormat) {
			return err
		}
		return run(func() error {
			s := &w.learning.saving
			s.last = time.Now()
			s.dueSince = time.Time{}
			s.known = stored.Spec.Checksum
			return nil
		})
	})
	if err != nil && !errors.Is(err, context.Canceled) {
		r.metrics.checkpointFailures.Inc()
		return fmt.Errorf("saving the checkpoint of %s: %w", client.ObjectKeyFromObject(w.identity), err)
	}
	return err
}

// saveLast writes the checkpoint of a workload that has been forgotten.
func (r *reconciler) saveLast(ctx context.Context, w *workload) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.learning == nil {
		return nil
	}
	return r.guard(w, func() error { return r.save(ctx, w, locked) })
}

// saveAllAtShutdown runs while this operator leads. The manager keeps the lease until it has returned.
func (r *reconciler) saveAllAtShutdown(ctx context.Context) error {
	<-ctx.Done()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), ShutdownTimeout-5*time.Second)
	defer cancel()
	gate := fair.NewGate(8, 4)
	var saves sync.WaitGroup
	for _, w := range r.allWorkloads() {
		w.forget()
		saves.Go(func() {
			if err := gate.Do(ctx, w.identity.Namespace, func() error { return r.saveLast(ctx, w) }); err != nil {
				ctrl.Log.Error(err, "A checkpoint was not saved at shutdown", "object", client.ObjectKeyFromObject(w.identity))
			}
		})
	}
	saves.Wait()
	return nil
}
