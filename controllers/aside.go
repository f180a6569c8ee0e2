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

// Further checkpoints keep what a change of the spec, or damage, would otherwise cost.

var errNoCopy = errors.New("the one that it would replace could not be set aside")

func (w *workload) copyName(kind string) string {
	return fmt.Sprintf("%s-%s-%.8s", strings.TrimRight(fmt.Sprintf("%.230s", w.identity.Name), ".-"), kind, w.identity.UID)
}

// setAside keeps a copy of a state that is about to be replaced, with the history of the copy before it. If that
// fails, scaling goes on, and the workload's own checkpoint is not replaced until it has been set aside.
func (r *reconciler) setAside(ctx context.Context, w *workload, content v1alpha1.ForecastCheckpointSpec, cause error) bool {
	kind := "damaged" // which must not take the place of a copy that can be read
	if errors.Is(cause, pilot.ErrSpecChanged) || errors.Is(cause, pilot.ErrModelLost) {
		kind = "aside"
	}
	aside, err := r.read(ctx, w, w.copyName(kind))
	if err == nil {
		_ = w.pilot.Restore(aside.Spec) // the new copy may have no room for all that this one has
		err = r.replace(ctx, w, aside, pilot.Accumulate(content, aside.Spec))
	}
	fate := "A copy is in ForecastCheckpoint " + aside.Name
	if err != nil {
		fate = "The checkpoint is kept as it is until a copy can be made: " + err.Error()
		w.learning.saving.lacksCopy = true
	}
	w.learning.saving.last = time.Time{}
	r.record(w.identity, corev1.EventTypeWarning, "CheckpointSetAside", "Restore", "Rebuilding, because %v. %s.", cause, fate)
	return err == nil
}
