package spec

import (
	"errors"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"

	"github.com/foresail-dev/foresail/internal/scaling"
)

func (p *parser) behavior(b *autoscalingv2.HorizontalPodAutoscalerBehavior) scaling.Behavior {
	var out scaling.Behavior
	if b != nil {
		p.rules("behavior.scaleUp", &out.Up, b.ScaleUp)
		p.rules("behavior.scaleDown", &out.Down, b.ScaleDown)
	}
	return out
}

func (p *parser) rules(field string, out *scaling.Rules, r *autoscalingv2.HPAScalingRules) {
	if r == nil {
		return
	}
	if r.StabilizationWindowSeconds != nil {
		out.Window = time.Duration(*r.StabilizationWindowSeconds) * time.Second
	}
	if r.Tolerance != nil {
		if out.Tolerance = r.Tolerance.AsApproximateFloat64(); out.Tolerance < 0 {
			p.note(field+".tolerance", errors.New("must not be negative"))
		}
	}
	if r.SelectPolicy != nil {
		out.Strictest = *r.SelectPolicy == autoscalingv2.MinChangePolicySelect
		out.Disabled = *r.SelectPolicy == autoscalingv2.DisabledPolicySelect
	}
	for _, policy := range r.Policies {
		out.Limits = append(out.Limits, scaling.RateLimit{
			Value:   policy.Value,
			Percent: policy.Type == autoscalingv2.PercentScalingPolicy,
			Period:  time.Duration(policy.PeriodSeconds) * time.Second,
		})
	}
}
