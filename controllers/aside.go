package controllers

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
)

// A second checkpoint keeps what a change of the spec, or damage, would otherwise cost.

var errNoCopy = errors.New("the one that it would replace could not be set aside")

func (w *workload) asideName() string {
	return fmt.Sprintf("%s-aside-%.8s", strings.TrimRight(fmt.Sprintf("%.230s", w.identity.Name), ".-"), w.identity.UID)
}

// recoverAside brings back the history that was set aside, when a change of the spec has been undone.
func (r *reconciler) recoverAside(ctx context.Context, w *workload) error {
	aside, err := r.read(ctx, w, w.asideName())
	if err == nil && aside.ResourceVersion != "" {
		_ = w.pilot.Restore(aside.Spec) // whatever does not fit is left where it is
	}
	return err
}

// setAside keeps a copy of a state that is about to be replaced, with the history of the copy before it. If that
// fails, scaling goes on, and the workload's own checkpoint is not replaced until it has been set aside.
func (r *reconciler) setAside(ctx context.Context, w *workload, content v1alpha1.ForecastCheckpointSpec, cause error) bool {
	aside, err := r.read(ctx, w, w.asideName())
	if err == nil {
		_ = w.pilot.Restore(aside.Spec) // a copy that cannot be read takes the place of this one
		err = r.replace(ctx, w, aside, pilot.Accumulate(content, aside.Spec))
	}
	fate := "A copy is in ForecastCheckpoint " + aside.Name
	if err != nil {
		fate = "The checkpoint is kept as it is until a copy can be made: " + err.Error()
		w.learning.saving.known = ""
	}
	w.learning.saving.last = time.Time{}
	r.record(w.identity, corev1.EventTypeWarning, "CheckpointSetAside", "Restore", "Rebuilding, because %v. %s.", cause, fate)
	return err == nil
}
