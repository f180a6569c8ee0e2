package controllers

import (
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
)

func TestWhatFlickersIsWrittenEveryThirtySecondsAndWhatMattersAtOnce(t *testing.T) {
	with := func(kind string) v1alpha1.WorkloadForecastStatus {
		status := v1alpha1.WorkloadForecastStatus{Conditions: []metav1.Condition{
			{Type: v1alpha1.ConditionReady, Status: metav1.ConditionTrue},
			{Type: v1alpha1.ConditionScalingLimited, Status: metav1.ConditionTrue},
		}}
		for i, c := range status.Conditions {
			if c.Type == kind {
				status.Conditions[i].Status = metav1.ConditionFalse
			}
		}
		return status
	}
	recounted := with("")
	recounted.DesiredReplicas++
	for name, c := range map[string]struct {
		status    v1alpha1.WorkloadForecastStatus
		standDown *problem
		waits     bool
	}{
		"a limit":               {with(v1alpha1.ConditionScalingLimited), nil, true},
		"an observed count":     {recounted, expectedf("ObserveMode", "Nothing is written."), true},
		"a count that is acted": {recounted, nil, false},
		"a fault":               {with(v1alpha1.ConditionReady), nil, false},
	} {
		isNewsAfter := func(elapsed time.Duration) bool {
			p := &pass{
				workload: &workload{status: with(""), written: fixture.Monday}, r: &reconciler{Options: DefaultOptions()},
				wf: &v1alpha1.WorkloadForecast{}, now: fixture.Monday.Add(elapsed), standDown: c.standDown,
			}
			return p.isNews(c.status, nil)
		}
		if next, later := isNewsAfter(15*time.Second), isNewsAfter(29*time.Second); next == c.waits || !later {
			t.Errorf("%s: news at the next decision is %v, and at the one after %v", name, next, later)
		}
	}
}

func TestDemandThatHasBecomeKnownIsNews(t *testing.T) {
	for _, c := range []struct {
		knownBefore int
		present     float64
		news        bool
	}{{0, series.Gap(), false}, {0, 3, true}, {1, 3, false}} {
		p := &pass{
			workload: &workload{known: c.knownBefore, written: fixture.Monday}, r: &reconciler{Options: DefaultOptions()},
			wf: &v1alpha1.WorkloadForecast{}, now: fixture.Monday.Add(time.Minute),
		}
		if p.isNews(v1alpha1.WorkloadForecastStatus{}, []pilot.View{{Present: c.present}}) != c.news {
			t.Errorf("%+v: got the opposite", c)
		}
	}
}
