package controllers

import (
	"context"

	autoscalingv2 "k8s.io/api/autoscaling/v2"

	"github.com/foresail-dev/foresail/api/v1alpha1"
)

// checkRivals settles whether this WorkloadForecast may write, and to what.
func (p *pass) checkRivals(ctx context.Context) error {
	switch {
	case p.wf.Spec.Suspend:
		p.standDown = problemf("Suspended", "Nothing is written while spec.suspend is true.")
	case p.wf.Spec.Mode == v1alpha1.ModeObserve:
		p.standDown = problemf("ObserveMode", "Nothing is written in Observe mode. Set spec.mode to Scale or HPAFloor to act on the forecast.")
	case p.target.replicas == 0:
		p.standDown = problemf("ScaledToZero", "%s has 0 replicas, which counts as maintenance. Scale it to 1 or more to resume.", p.target)
	}
	if p.standDown != nil {
		return nil
	}

	var forecasts v1alpha1.WorkloadForecastList
	var hpas autoscalingv2.HorizontalPodAutoscalerList
	key := indexByTarget(p.wf)[0]
	if err := p.r.listByTarget(ctx, &forecasts, p.wf.Namespace, key); err != nil {
		return err
	}
	if err := p.r.listByTarget(ctx, &hpas, p.wf.Namespace, key); err != nil {
		return err
	}
	switch senior := seniorRival(p.wf, forecasts.Items); {
	case senior != "":
		p.standDown = problemf("ConflictingForecast",
			"The older WorkloadForecast %s also scales %s. Delete one of the two, or set one to Observe.", senior, p.target)
	case p.wf.Spec.Mode == v1alpha1.ModeHPAFloor && len(hpas.Items) == 1:
		p.floor = &hpaFloor{hpas.Items[0].DeepCopy()}
	case p.wf.Spec.Mode == v1alpha1.ModeHPAFloor:
		p.standDown = problemf("HPANotFound",
			"HPAFloor needs exactly one HorizontalPodAutoscaler on %s, and there are %d. Mend that, or set spec.mode to Scale.",
			p.target, len(hpas.Items))
	case len(hpas.Items) > 0:
		p.standDown = problemf("ConflictingHPA",
			"HorizontalPodAutoscaler %s also scales %s. Delete it, or set spec.mode to HPAFloor.", hpas.Items[0].Name, p.target)
	}
	return nil
}

// seniorRival names a WorkloadForecast that writes to the same target and came first. The oldest stays in
// charge, so that a stray copy does not leave a workload without an autoscaler.
func seniorRival(wf *v1alpha1.WorkloadForecast, others []v1alpha1.WorkloadForecast) string {
	for i := range others {
		other := &others[i]
		older := other.CreationTimestamp.Before(&wf.CreationTimestamp) || other.CreationTimestamp.Equal(&wf.CreationTimestamp) && other.Name < wf.Name
		if older && other.Spec.Mode != v1alpha1.ModeObserve {
			return other.Name
		}
	}
	return ""
}
