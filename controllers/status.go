package controllers

import (
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
)

const maxUpcoming = 12

// publish shows the pass in the metrics and, if it brings news, in the status.
func (p *pass) publish(stop *problem) {
	status := v1alpha1.WorkloadForecastStatus{
		ObservedGeneration: p.wf.Generation, Shard: p.r.shard(), LastScaleTime: p.status.LastScaleTime,
		CurrentReplicas: p.status.CurrentReplicas, DesiredReplicas: p.status.DesiredReplicas,
		Conditions: slices.Clone(p.status.Conditions),
	}
	var views []pilot.View
	if p.outcome == nil {
		status.Reason = stop.message
	} else {
		views = p.pilot.Views()
		status.CurrentReplicas, status.DesiredReplicas, status.Reason = p.target.replicas, p.outcome.Replicas, p.outcome.Reason
	}
	for _, c := range p.conditions(stop, views) {
		c.ObservedGeneration = p.wf.Generation
		meta.SetStatusCondition(&status.Conditions, c)
	}
	p.report.Store(&report{at: p.now, decided: p.outcome != nil, status: status, views: views})
	if !p.isNews(status, views) {
		return
	}

	p.addDetails(&status, views)
	p.r.queueStatus(p.workload, status)
	p.announce(status.Conditions)
	status.Metrics, status.Upcoming = nil, nil
	p.status, p.written, p.shown = status, p.now, newestStep(views)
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
	passing := func(c metav1.Condition) bool {
		return c.Type == v1alpha1.ConditionScalingLimited && (c.Status == metav1.ConditionFalse || c.Reason == string(scaling.Stabilizing))
	}
	same := func(a, b metav1.Condition) bool {
		return a.Status == b.Status && a.Reason == b.Reason || passing(a) && passing(b)
	}
	old := p.status
	return p.written.IsZero() || old.ObservedGeneration != status.ObservedGeneration ||
		old.CurrentReplicas != status.CurrentReplicas || old.DesiredReplicas != status.DesiredReplicas ||
		!slices.EqualFunc(old.Conditions, status.Conditions, same) ||
		p.outcome != nil && (newestStep(views).After(p.shown) || p.now.Sub(p.written) > 2*p.pilot.Settings().Step+p.r.Interval)
}

func (p *pass) addDetails(status *v1alpha1.WorkloadForecastStatus, views []pilot.View) {
	if p.outcome == nil {
		return
	}
	status.StartupTime = series.FormatDuration(p.pilot.Startup())
	if !p.writes.lastScale.IsZero() {
		status.LastScaleTime = &metav1.Time{Time: p.writes.lastScale}
	}
	for _, v := range views {
		status.Metrics = append(status.Metrics, v.Status())
	}
	changes := p.pilot.Outlook(*p.outcome, p.r.Interval)
	for _, change := range changes[:min(len(changes), maxUpcoming)] {
		status.Upcoming = append(status.Upcoming, v1alpha1.ReplicaChange{Time: metav1.NewTime(change.At), Replicas: change.Replicas})
	}
}

// expectedReasons are stages of a normal start, and get no event.
var expectedReasons = []string{"Loading", "Training", "WaitingForHistory"}

// announce records an event for each change that a user would want to hear of.
func (p *pass) announce(conditions []metav1.Condition) {
	for _, c := range conditions {
		old := meta.FindStatusCondition(p.status.Conditions, c.Type)
		if old != nil && old.Status == c.Status && old.Reason == c.Reason || slices.Contains(expectedReasons, c.Reason) {
			continue
		}
		switch {
		case c.Type == v1alpha1.ConditionReady && c.Status == metav1.ConditionTrue:
			p.r.events.Eventf(p.wf, nil, corev1.EventTypeNormal, c.Reason, "Reconcile", "%s", c.Message)
		case c.Type == v1alpha1.ConditionReady, c.Reason == "OverwrittenRepeatedly", c.Reason == "WorseThanLastValue", c.Reason == "TargetUnreachable":
			p.r.events.Eventf(p.wf, nil, corev1.EventTypeWarning, c.Reason, "Reconcile", "%s", c.Message)
		}
	}
}
