package controllers

import (
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/inert"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
)

const maxUpcoming = 12

// publish shows the pass in the metrics and, if it brings news, in the status.
func (p *pass) publish(stop *problem) {
	status := v1alpha1.WorkloadForecastStatus{
		ObservedGeneration: p.wf.Generation,
		ObservedAt:         &metav1.Time{Time: p.now},
		Shard:              p.r.shard(),
		LastScaleTime:      p.status.LastScaleTime,
		CurrentReplicas:    p.status.CurrentReplicas,
		DesiredReplicas:    p.status.DesiredReplicas,
		Conditions:         slices.Clone(p.status.Conditions),
	}
	if p.pilot == nil { // it has been dropped after a panic
		p.outcome = nil
	}
	var views []pilot.View
	if p.outcome == nil {
		status.Reason = inert.Message(stop.message)
	} else {
		views = p.pilot.Views()
		status.CurrentReplicas = p.target.replicas
		status.DesiredReplicas = p.outcome.Replicas
		status.Reason = inert.Message(p.outcome.Reason)
	}
	for _, c := range p.conditions(stop, views) {
		c.ObservedGeneration = p.wf.Generation
		meta.SetStatusCondition(&status.Conditions, c)
	}
	p.report.Store(&report{at: p.now, decided: p.outcome != nil, delay: p.delay, status: status, views: views, sensings: p.sensings})
	if !p.rewrite.Swap(false) && !p.isNews(status, views) {
		return
	}

	p.addDetails(&status, views)
	p.r.queueStatus(p.workload, status)
	p.announce(status.Conditions)
	status.Metrics, status.Upcoming = nil, nil
	p.status, p.written, p.shown = status, p.now, newestStep(views)
	p.known = knownDemands(views)
}

func knownDemands(views []pilot.View) (known int) {
	for _, v := range views {
		if !series.IsGap(v.Present) {
			known++
		}
	}
	return known
}

func newestStep(views []pilot.View) time.Time {
	var newest time.Time
	for _, v := range views {
		if v.Recent.End().After(newest) {
			newest = v.Recent.End()
		}
	}
	return newest
}

// isNews leaves out what changes at every interval, such as present demand, and so keeps the API server's load
// to one write a step plus real changes. A hold that comes and goes within a minute is no news either.
func (p *pass) isNews(status v1alpha1.WorkloadForecastStatus, views []pilot.View) bool {
	canWait := p.justWritten()
	passing := func(c metav1.Condition) bool {
		return c.Type == v1alpha1.ConditionScalingLimited && (canWait || c.Status == metav1.ConditionFalse || c.Reason == string(scaling.Stabilizing))
	}
	same := func(a, b metav1.Condition) bool {
		return a.Status == b.Status && a.Reason == b.Reason || passing(a) && passing(b)
	}
	old := p.status
	decidedAnew := old.DesiredReplicas != status.DesiredReplicas && (p.standDown == nil || !canWait)
	return p.written.IsZero() || old.ObservedGeneration != status.ObservedGeneration ||
		old.CurrentReplicas != status.CurrentReplicas || decidedAnew || knownDemands(views) > p.known ||
		!slices.EqualFunc(old.Conditions, status.Conditions, same) ||
		newestStep(views).After(p.shown) || p.now.Sub(p.written) > 2*stepOf(p.wf)+p.r.Interval
}

// justWritten reports whether this is the decision after a write, and the pace is slower than the decisions.
// A limit, or a count that is not acted on, then waits for the next: they can change with every reading.
func (p *pass) justWritten() bool {
	return p.r.pace() > p.r.Interval && p.now.Sub(p.written) < p.r.pace()-p.r.Interval/2
}

func (p *pass) addDetails(status *v1alpha1.WorkloadForecastStatus, views []pilot.View) {
	if p.outcome == nil {
		return
	}
	status.StartupTime = series.FormatDuration(p.pilot.Startup())
	if !p.lastScale.IsZero() {
		status.LastScaleTime = &metav1.Time{Time: p.lastScale}
	}
	for _, v := range views {
		status.Metrics = append(status.Metrics, v.Status())
	}
	changes := p.pilot.Outlook(*p.outcome, p.r.Interval)
	for _, change := range changes[:min(len(changes), maxUpcoming)] {
		status.Upcoming = append(status.Upcoming, v1alpha1.ReplicaChange{Time: metav1.NewTime(change.At), Replicas: change.Replicas})
	}
}

// announce records an event for each change that a user would want to hear of.
func (p *pass) announce(conditions []metav1.Condition) {
	for _, c := range conditions {
		old := meta.FindStatusCondition(p.status.Conditions, c.Type)
		if old != nil && old.Status == c.Status && old.Reason == c.Reason {
			continue
		}
		switch {
		case c.Type == v1alpha1.ConditionReady && c.Status == metav1.ConditionTrue:
			p.r.record(p.identity, corev1.EventTypeNormal, c.Reason, "Reconcile", "%s", c.Message)
		case c.Type == v1alpha1.ConditionReady, c.Reason == "OverwrittenRepeatedly", c.Reason == "WorseThanLastValue", c.Reason == "TargetUnreachable":
			p.r.record(p.identity, corev1.EventTypeWarning, c.Reason, "Reconcile", "%s", c.Message)
		}
	}
}
