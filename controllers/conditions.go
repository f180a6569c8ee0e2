package controllers

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/inert"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
)

func condition(kind string, status metav1.ConditionStatus, reason, message string) metav1.Condition {
	return metav1.Condition{Type: kind, Status: status, Reason: reason, Message: inert.Message(message)}
}

// trueUnless returns a condition that is true, with the given words, unless there is a problem.
func trueUnless(kind string, p *problem, reason, message string) metav1.Condition {
	if p != nil {
		return condition(kind, metav1.ConditionFalse, p.reason, p.message)
	}
	return condition(kind, metav1.ConditionTrue, reason, message)
}

// conditions describes the pass. Stop is what ended it early, if anything did.
func (p *pass) conditions(stop *problem, views []pilot.View) []metav1.Condition {
	active := trueUnless(v1alpha1.ConditionScalingActive, cmp.Or(stop, p.standDown), "Active", "Decisions are carried out.")
	if p.outcome == nil {
		conditions := []metav1.Condition{trueUnless(v1alpha1.ConditionReady, stop, "", ""), active}
		for _, kind := range []string{
			v1alpha1.ConditionMetricsAvailable, v1alpha1.ConditionHistoryAvailable, v1alpha1.ConditionModelTrained,
			v1alpha1.ConditionForecastTrusted, v1alpha1.ConditionScalingLimited, v1alpha1.ConditionReplicasContested,
			v1alpha1.ConditionReplicasAvailable,
		} {
			conditions = append(conditions, condition(kind, metav1.ConditionUnknown, stop.reason, "See the Ready condition."))
		}
		return conditions
	}

	unreadable := p.unreadable
	if err := p.outcome.BadRequests; err != nil {
		unreadable = problemf("MissingRequests", "Utilization is undefined, because %v.", err)
	}
	noHistory, found := p.describeHistory(views)
	noModel, trained := describeModels(views, p.pilot.Settings().Source.Predictor.Type)
	return []metav1.Condition{
		p.ready(stop, unreadable, noHistory, noModel),
		active,
		trueUnless(v1alpha1.ConditionMetricsAvailable, unreadable, "Fresh", "Present demand is fresh and complete."),
		trueUnless(v1alpha1.ConditionHistoryAvailable, noHistory, "Loaded", found),
		trueUnless(v1alpha1.ConditionModelTrained, noModel, trained.reason, trained.message),
		trueUnless(v1alpha1.ConditionForecastTrusted, cmp.Or(noModel, distrust(views)), "Accurate", "The forecast does no worse than the last value."),
		p.limited(),
		p.contested(),
		trueUnless(v1alpha1.ConditionReplicasAvailable, p.overdue, "OnTime", "The pods that were ordered are there, or not yet due."),
	}
}

// ready is true whenever nothing is wrong, since deploy tools wait for it, and roll back if it does not come.
func (p *pass) ready(stop, unreadable, noHistory, noModel *problem) metav1.Condition {
	const kind = v1alpha1.ConditionReady
	if stop == nil && p.target.replicas == 0 {
		return condition(kind, metav1.ConditionTrue, "ScaledToZero", "There are no pods to measure or to scale.")
	}
	fault := firstFault(stop, p.standDown, p.overdue, unreadable, p.onlyMetricsAPI(), noHistory, noModel)
	if warming := cmp.Or(noHistory, noModel); warming != nil {
		return trueUnless(kind, fault, "WarmingUp", warming.message)
	}
	return trueUnless(kind, fault, "Forecasting", "Demand is read and forecast.")
}

// onlyMetricsAPI reports a fault of Prometheus that leaves present demand known.
func (p *pass) onlyMetricsAPI() *problem {
	if p.noFallback == nil {
		return nil
	}
	return problemf(p.noFallback.reason, "%s Meanwhile present demand comes from the metrics API.", p.noFallback)
}

func (p *pass) describeHistory(views []pilot.View) (lacking *problem, found string) {
	if p.learning == nil {
		return p.notLearning, ""
	}
	settings, shortest := p.pilot.Settings(), views[0]
	for _, v := range views {
		if v.History < shortest.History {
			shortest = v
		}
	}
	found = fmt.Sprintf("Found %s of the %s of history asked for.",
		series.FormatDuration(shortest.History), series.FormatDuration(time.Duration(settings.HistorySteps)*settings.Step))
	l := p.learning.loading
	enough := shortest.Health.Observed >= forecast.MinSteps
	switch lag := l.lag(p.newestStepEnd()); {
	case l.tail.err != nil:
		return queryProblem(l.tail.err), found
	case lag > 0:
		return problemf("StaleHistory",
			"The newest %s of history have yet to be loaded, because the queries of this namespace are slow or many.", series.FormatDuration(lag)), found
	case enough && l.backfill.err != nil:
		return nil, fmt.Sprintf("%s Older steps will be tried again: %s", found, queryProblem(l.backfill.err))
	case enough:
		return nil, found
	case l.backfill.err != nil:
		return queryProblem(l.backfill.err), found
	case l.searching():
		return expectedf("Loading", "The history is being loaded. %s", reactiveOnly), found
	default:
		return expectedf("InsufficientHistory",
			"%s A forecast of %s needs %s. %s Wait, or if the workload is older, check that Prometheus scrapes it.",
			found, shortest.Name, series.FormatDuration(forecast.MinSteps*settings.Step), reactiveOnly), found
	}
}

// describeModels returns why a metric has no model or, if all have one, what is in use.
func describeModels(views []pilot.View, wanted v1alpha1.PredictorType) (lacking *problem, trained problem) {
	trained.reason = "Trained"
	var parts []string
	for _, v := range views {
		switch {
		case v.Forecast == nil && v.Health.Trouble != "":
			return problemf("TrainingFailed", "Training for %s failed and will be tried again: %s.", v.Name, v.Health.Trouble), trained
		case v.Forecast == nil && v.Health.Observed < forecast.MinSteps:
			return expectedf("WaitingForHistory", "There is too little history of %s to train on; see HistoryAvailable.", v.Name), trained
		case v.Forecast == nil:
			return expectedf("Training", "The first model for %s is being trained.", v.Name), trained
		}
		part := fmt.Sprintf("%s uses %s", v.Name, v.Health.InUse())
		if wanted != v1alpha1.PredictorAuto && v.Health.InUse() != string(wanted) {
			trained.reason, part = "StandIn", fmt.Sprintf("%s until %s is trained", part, wanted)
		}
		if v.Health.Trouble != "" {
			part += " (" + v.Health.Trouble + ")"
		}
		parts = append(parts, part)
	}
	trained.message = strings.Join(parts, "; ") + "."
	return nil, trained
}

func distrust(views []pilot.View) *problem {
	for _, v := range views {
		if v.Forecast != nil && v.Forecast.Gated {
			return problemf("WorseThanLastValue",
				"The forecast of %s has %.2f times the error of the last value, so scaling is reactive, with headroom, until it improves.",
				v.Name, v.Health.RelativeError)
		}
	}
	return nil
}

func (p *pass) limited() metav1.Condition {
	const kind = v1alpha1.ConditionScalingLimited
	switch {
	case p.outcome.Unreachable != "":
		return condition(kind, metav1.ConditionTrue, "TargetUnreachable", fmt.Sprintf(
			"More pods do not lower %s use per pod, so none are added for it. Check the target, the requests and the limits.", p.outcome.Unreachable))
	case p.floor != nil && p.outcome.Replicas > p.floor.hpa.Spec.MaxReplicas:
		return condition(kind, metav1.ConditionTrue, "HPAMaxReplicas", fmt.Sprintf(
			"%d replicas are wanted, but the HPA's maxReplicas is %d.", p.outcome.Replicas, p.floor.hpa.Spec.MaxReplicas))
	case p.outcome.Limit != scaling.NoLimit:
		return condition(kind, metav1.ConditionTrue, string(p.outcome.Limit), p.outcome.Reason)
	default:
		return condition(kind, metav1.ConditionFalse, "WithinLimits", "The count is what demand asks for.")
	}
}

func (p *pass) contested() metav1.Condition {
	const kind = v1alpha1.ConditionReplicasContested
	overwritten := func(field *sharedField, name string, object any) metav1.Condition {
		return condition(kind, metav1.ConditionTrue, "OverwrittenRepeatedly", fmt.Sprintf(
			"%s keeps changing the %s of %s. Leave spec.%[2]s out of the manifest that it applies.", field.overwriter, name, object))
	}
	switch {
	case p.floor != nil && p.floored.contested(p.now):
		return overwritten(&p.floored.sharedField, "minReplicas", "HorizontalPodAutoscaler "+p.floor.hpa.Name)
	case p.target.replicasField.contested(p.now):
		return overwritten(&p.target.replicasField, "replicas", p.target)
	default:
		return condition(kind, metav1.ConditionFalse, "SoleWriter", "Nobody else keeps changing the replicas.")
	}
}
