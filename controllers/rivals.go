package controllers

import (
	"context"
	"slices"
	"strings"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/spec"
)

// checkRivals settles whether this WorkloadForecast may write, and to what.
func (p *pass) checkRivals(ctx context.Context) error {
	switch {
	case p.wf.Spec.Suspend:
		p.standDown = expectedf("Suspended", "Nothing is written while spec.suspend is true.")
	case p.wf.Spec.Mode == v1alpha1.ModeObserve:
		p.standDown = expectedf("ObserveMode", "Nothing is written in Observe mode. Set spec.mode to Scale or HPAFloor to act on the forecast.")
	case p.target.replicas == 0:
		p.standDown = expectedf("ScaledToZero", "%s has 0 replicas, which counts as maintenance. Scale it to 1 or more to resume.", p.target)
	}
	if p.standDown != nil {
		return nil
	}

	ref := p.wf.Spec.ScaleTargetRef
	sameTarget := indexed(p.wf.Namespace, targetIndex, targetKey(ref.APIVersion, ref.Kind, ref.Name))
	forecasts, err := p.watch.forecasts(ctx, sameTarget...)
	if err != nil {
		return err
	}
	for i := range forecasts {
		if forecasts[i].GetUID() == p.wf.UID {
			continue
		}
		if other, err := spec.Decode(&forecasts[i]); err == nil && p.r.outranks(other, p.wf) {
			p.standDown = problemf("ConflictingForecast",
				"The older WorkloadForecast %s also scales %s. Delete one of the two, or set one to Observe.", other.Name, p.target)
			return nil
		}
	}
	hpas, err := p.watch.hpas(ctx, sameTarget...)
	if err != nil {
		return err
	}
	p.checkHPAs(slices.DeleteFunc(hpas, func(hpa autoscalingv2.HorizontalPodAutoscaler) bool {
		// Kubernetes knows a kind as it is spelled, and in lower case.
		return !slices.Contains([]string{ref.Kind, strings.ToLower(ref.Kind)}, hpa.Spec.ScaleTargetRef.Kind)
	}))
	return nil
}

func (p *pass) checkHPAs(hpas []autoscalingv2.HorizontalPodAutoscaler) {
	switch scales := p.wf.Spec.Mode != v1alpha1.ModeHPAFloor; {
	case scales && len(hpas) == 0:
	case len(hpas) == 1 && metav1.GetControllerOfNoCopy(&hpas[0]) != nil:
		owner := metav1.GetControllerOfNoCopy(&hpas[0])
		reason := "HPAOwned"
		if scales {
			reason = "ConflictingHPA"
		}
		p.standDown = problemf(reason,
			"HorizontalPodAutoscaler %s scales %s for %s %s, which would undo any change. Set spec.mode to Observe, and give "+
				"that controller the metric foresail_desired_replicas, as in the KEDA recipe of docs/adopting.md.",
			hpas[0].Name, p.target, owner.Kind, owner.Name)
	case scales:
		p.standDown = problemf("ConflictingHPA",
			"HorizontalPodAutoscaler %s also scales %s. Delete it, or set spec.mode to HPAFloor.", hpas[0].Name, p.target)
	case len(hpas) == 1:
		p.floor = p.floored.newest(&hpas[0])
	default:
		p.standDown = problemf("HPANotFound",
			"HPAFloor needs exactly one HorizontalPodAutoscaler on %s, and there are %d. Mend that, or set spec.mode to Scale.",
			p.target, len(hpas))
	}
}

// outranks reports whether other came first, and would write what wf would. The oldest stays in charge, so that a
// stray copy does not leave a workload without an autoscaler. Of Scale and HPAFloor, the HPAs let only one write.
func (r *reconciler) outranks(other, wf *v1alpha1.WorkloadForecast) bool {
	older := other.CreationTimestamp.Before(&wf.CreationTimestamp) ||
		other.CreationTimestamp.Equal(&wf.CreationTimestamp) && other.Name < wf.Name
	writes := other.Spec.Mode == wf.Spec.Mode && other.Spec.ScaleTargetRef.Kind == wf.Spec.ScaleTargetRef.Kind &&
		!other.Spec.Suspend && other.DeletionTimestamp == nil
	return older && writes && r.lookedAfter(other) && !stalledAlone(other, wf)
}

// lookedAfter reports whether this or another operator runs a WorkloadForecast.
func (r *reconciler) lookedAfter(wf *v1alpha1.WorkloadForecast) bool {
	switch {
	case r.wants(wf):
		return true
	case wf.Status.ObservedAt == nil:
		return wf.Status.Shard != ""
	default:
		return time.Since(wf.Status.ObservedAt.Time) <= r.longestSilence(wf)
	}
}

// stalledAlone reports whether the status of other shows a mistake in its present spec that wf does not share.
func stalledAlone(other, wf *v1alpha1.WorkloadForecast) bool {
	active := meta.FindStatusCondition(other.Status.Conditions, v1alpha1.ConditionScalingActive)
	if active == nil || active.ObservedGeneration != other.Generation {
		return false
	}
	switch active.Reason {
	case "InvalidSpec", "InvalidQuery", "QueryMetricsDisabled":
		return true
	case "TargetNotFound":
		return other.Spec.ScaleTargetRef.APIVersion != wf.Spec.ScaleTargetRef.APIVersion
	default:
		return false
	}
}
