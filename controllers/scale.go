package controllers

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/client-go/util/retry"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// writeState follows the writes to a workload's target, ours and others'.
type writeState struct {
	// applied is the count that we last wrote or agreed with, or zero while we are not in charge.
	applied   int32
	lastScale time.Time
	// overwrites are the recent times at which someone else changed the count, and overwriter is who last did.
	overwrites []time.Time
	overwriter string
}

// Two overwrites within an hour are a fight and not a person.
const contestedOverwrites, contestedSpan = 2, time.Hour

func (w *writeState) contested(now time.Time) bool {
	w.overwrites = slices.DeleteFunc(w.overwrites, func(at time.Time) bool { return now.Sub(at) > contestedSpan })
	return len(w.overwrites) >= contestedOverwrites
}

var errTargetChanged = errors.New("the target's replicas changed during the decision")

// scale writes the decision to the target.
func (p *pass) scale(ctx context.Context) error {
	from, to, applied := p.target.replicas, p.outcome.Replicas, p.writes.applied
	overwritten := applied != 0 && from != applied
	if overwritten {
		p.writes.overwriter = p.replicasManager(ctx) // before our own write takes the field back
	}
	if from != to {
		if err := p.target.write(ctx, to); apierrors.IsForbidden(err) {
			return problemf("TargetForbidden", "The write to the scale of %s was refused: %v", p.target, err)
		} else if err != nil {
			return err
		}
		p.noteScaled(max(from, applied), to)
		p.r.events.Eventf(p.wf, nil, corev1.EventTypeNormal, "Scaled", "Scale",
			"Scaled %s from %d to %d. %s", p.target, from, to, p.outcome.Reason)
	}
	if p.writes.applied = to; overwritten {
		p.writes.overwrites = append(p.writes.overwrites, p.now)
	}
	return nil
}

func (p *pass) noteScaled(from, to int32) {
	p.pilot.Scaled(p.now, from, to)
	p.writes.lastScale = p.now
	p.r.metrics.scaleWrites.Inc()
}

// write sets the replicas. Any change to the workload is a conflict, so it tries again for as long as the
// count that the decision started from still stands.
func (t *target) write(ctx context.Context, replicas int32) error {
	from := t.replicas
	return retry.RetryOnConflict(retry.DefaultRetry, func() error {
		scale := t.scale.DeepCopy()
		if err := unstructured.SetNestedField(scale.Object, int64(replicas), "spec", "replicas"); err != nil {
			return err
		}
		err := t.accept(t.api.Update(ctx, scale, metav1.UpdateOptions{FieldManager: fieldManager}, "scale"))
		if apierrors.IsConflict(err) && t.read(ctx) == nil && t.replicas != from {
			return errTargetChanged
		}
		return err
	})
}

// replicasManager names whoever owns the target's spec.replicas, other than us.
func (p *pass) replicasManager(ctx context.Context) string {
	object := p.target.metadata()
	if err := p.r.live.Get(ctx, client.ObjectKey{Namespace: p.wf.Namespace, Name: p.target.name}, object); err == nil {
		for _, entry := range object.ManagedFields {
			if entry.Manager != fieldManager && entry.Subresource != "status" && entry.FieldsV1 != nil &&
				bytes.Contains(entry.FieldsV1.GetRawBytes(), []byte(`"f:replicas"`)) {
				return entry.Manager
			}
		}
	}
	return "Another writer"
}
