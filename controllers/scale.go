package controllers

import (
	"context"
	"errors"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/client-go/util/retry"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

var errTargetChanged = errors.New("the target's replicas changed during the decision")

// scale writes the decision to the target.
func (p *pass) scale(ctx context.Context) error {
	from, to := p.target.replicas, p.outcome.Replicas
	_, err := p.target.replicasField.keep(p.now, p.r.pace(), fieldWrite{
		found:  from,
		wanted: to,
		owner:  func() string { return p.replicasManager(ctx) },
		write: func() error {
			if err := p.target.write(ctx, to); err != nil {
				return err
			}
			p.noteScaled(max(from, p.target.replicasField.ours()), to)
			p.r.record(p.identity, corev1.EventTypeNormal, "Scaled", "Scale", "Scaled %s from %d to %d. %s", p.target, from, to, p.outcome.Reason)
			return nil
		},
	})
	if apierrors.IsForbidden(err) {
		return problemf("TargetForbidden", "The write to the scale of %s was refused: %v", p.target, err)
	}
	return err
}

func (p *pass) noteScaled(from, to int32) {
	p.pilot.Scaled(p.now, from, to)
	p.lastScale = p.now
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
	_ = p.r.live.Get(ctx, client.ObjectKey{Namespace: p.wf.Namespace, Name: p.target.name}, object) // if it fails, nobody is named
	return ownerName("replicas", object.ManagedFields)
}
