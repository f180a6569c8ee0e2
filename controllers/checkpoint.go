package controllers

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	format "github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/spec"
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
}

// restore loads the workload's checkpoint, if it has one. Checkpoints are large and seldom read, so they are
// never cached.
func (p *pass) restore(ctx context.Context, into *pilot.Pilot) error {
	var checkpoint v1alpha1.ForecastCheckpoint
	if err := p.r.live.Get(ctx, client.ObjectKeyFromObject(p.wf), &checkpoint); err != nil {
		return client.IgnoreNotFound(err)
	}
	switch err := into.Restore(checkpoint.Spec); {
	case err == nil:
		p.saving.last = checkpoint.Spec.SavedAt.Time
	case errors.Is(err, format.ErrNewerFormat):
		p.r.events.Eventf(p.wf, nil, corev1.EventTypeWarning, "CheckpointTooNew", "Restore",
			"Training anew and saving nothing, because %v. Upgrade the operator, or delete the ForecastCheckpoint.", err)
	default:
		p.recoverAside(ctx, into)
		p.setAside(ctx, checkpoint.Spec, err)
	}
	return nil
}

// reconfigure applies a changed spec. What it makes useless is set aside, as at a restart.
func (p *pass) reconfigure(ctx context.Context, settings *spec.Settings) error {
	fits := p.pilot.Fits(settings)
	old, err := p.pilot.Checkpoint(p.now)
	if err != nil {
		return err
	}
	if settings.HistorySteps > p.pilot.Settings().HistorySteps {
		p.loading.backfillAt = p.now
	}
	p.pilot.Reconfigure(settings)
	p.recoverAside(ctx, p.pilot)
	if !fits {
		if p.training.stop != nil {
			p.training.stop()
		}
		p.setAside(ctx, old, pilot.ErrSpecChanged)
	}
	return nil
}

func (p *pass) asideName() string {
	return fmt.Sprintf("%s-aside-%.8s", strings.TrimRight(fmt.Sprintf("%.230s", p.wf.Name), ".-"), p.wf.UID)
}

// recoverAside brings back the history that was set aside, when a change of the spec has been undone.
func (p *pass) recoverAside(ctx context.Context, into *pilot.Pilot) {
	var aside v1alpha1.ForecastCheckpoint
	if p.r.live.Get(ctx, client.ObjectKey{Namespace: p.wf.Namespace, Name: p.asideName()}, &aside) == nil {
		_ = into.Restore(aside.Spec) // whatever does not fit is left where it is
	}
}

// setAside keeps a copy of a checkpoint that is about to be replaced. A failure to do so must not stop scaling.
func (p *pass) setAside(ctx context.Context, content v1alpha1.ForecastCheckpointSpec, cause error) {
	name := p.asideName()
	fate := "A copy is in ForecastCheckpoint " + name
	if err := p.r.store(ctx, p.identity, name, content); err != nil {
		fate = "No copy could be kept: " + err.Error()
	}
	p.saving = saveState{}
	p.r.events.Eventf(p.wf, nil, corev1.EventTypeWarning, "CheckpointSetAside", "Restore", "Rebuilding, because %v. %s.", cause, fate)
}

func (p *pass) saveWhenDue(ctx context.Context) error {
	s := &p.saving
	if p.now.Sub(s.last) < saveEvery || p.now.Before(s.retryAt) ||
		!slices.ContainsFunc(p.pilot.Views(), func(v pilot.View) bool { return v.Forecast != nil }) {
		return nil
	}
	if s.dueSince.IsZero() {
		s.dueSince = p.now
	}
	if p.pilot.Due() != forecast.NoWork && p.now.Sub(s.dueSince) < saveGrace {
		return nil
	}
	s.retryAt = p.now.Add(4 * p.r.Interval)
	return p.r.save(ctx, p.workload)
}

// save writes the checkpoint of a workload whose lock is held.
func (r *reconciler) save(ctx context.Context, w *workload) error {
	if w.pilot == nil {
		return nil
	}
	now := time.Now()
	content, err := w.pilot.Checkpoint(now)
	if err == nil {
		err = r.store(ctx, w.identity, w.identity.Name, content)
	}
	if err != nil {
		r.metrics.checkpointFailures.Inc()
		return fmt.Errorf("saving the checkpoint of %s: %w", client.ObjectKeyFromObject(w.identity), err)
	}
	w.saving = saveState{last: now}
	return nil
}

// store creates or replaces a checkpoint, unless the present one has a newer format.
func (r *reconciler) store(ctx context.Context, owner *v1alpha1.WorkloadForecast, name string, content v1alpha1.ForecastCheckpointSpec) error {
	checkpoint := &v1alpha1.ForecastCheckpoint{ObjectMeta: metav1.ObjectMeta{Namespace: owner.Namespace, Name: name}}
	err := r.live.Get(ctx, client.ObjectKeyFromObject(checkpoint), checkpoint)
	if client.IgnoreNotFound(err) != nil || checkpoint.Spec.FormatVersion > format.FormatVersion {
		return err
	}
	checkpoint.Spec = content
	checkpoint.OwnerReferences = []metav1.OwnerReference{{
		APIVersion: owner.APIVersion, Kind: owner.Kind, Name: owner.Name, UID: owner.UID, Controller: new(true),
	}}
	if apierrors.IsNotFound(err) {
		return r.client.Create(ctx, checkpoint)
	}
	return r.client.Update(ctx, checkpoint)
}

// saveAllAtShutdown runs while this operator leads. The manager keeps the lease until it has returned.
func (r *reconciler) saveAllAtShutdown(ctx context.Context) error {
	<-ctx.Done()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), ShutdownTimeout-5*time.Second)
	defer cancel()
	var group errgroup.Group
	group.SetLimit(8)
	for _, w := range r.allWorkloads() {
		w.forget()
		group.Go(func() error {
			w.mu.Lock()
			defer w.mu.Unlock()
			return r.save(ctx, w)
		})
	}
	if err := group.Wait(); err != nil {
		ctrl.Log.Error(err, "Not every checkpoint was saved at shutdown")
	}
	return nil
}
