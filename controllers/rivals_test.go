package controllers

import (
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fixture"
)

func TestWhichOlderForecastsAreRivals(t *testing.T) {
	type forecast = v1alpha1.WorkloadForecast
	r := &reconciler{selector: labels.SelectorFromSet(labels.Set{"shard": "a"})}
	reports := func(reason string, generation int64) func(*forecast) {
		return func(wf *forecast) {
			wf.Status.Conditions = []metav1.Condition{{Type: v1alpha1.ConditionScalingActive, Reason: reason, ObservedGeneration: generation}}
		}
	}
	for name, c := range map[string]struct {
		change func(*forecast)
		rival  bool
	}{
		"one that has no status yet":       {func(*forecast) {}, true},
		"one that another shard holds":     {func(wf *forecast) { wf.Labels, wf.Status.Shard = nil, "ns/b" }, true},
		"one that no shard has taken":      {func(wf *forecast) { wf.Labels = nil }, false},
		"one that its shard has left":      {func(wf *forecast) { wf.Labels, wf.Status.ObservedAt = nil, &wf.CreationTimestamp }, false},
		"one on its way between shards":    {func(wf *forecast) { wf.Labels, wf.Status.ObservedAt = nil, new(metav1.Now()) }, true},
		"one that is being deleted":        {func(wf *forecast) { wf.DeletionTimestamp = new(metav1.Now()) }, false},
		"one with a refused query":         {reports("InvalidQuery", 2), false},
		"one that has just been corrected": {reports("InvalidSpec", 1), true},
		"one with a passing failure":       {reports("APIError", 2), true},
		"one that missed the same target":  {reports("TargetNotFound", 2), true},
	} {
		older := &forecast{ObjectMeta: metav1.ObjectMeta{
			CreationTimestamp: metav1.NewTime(fixture.Monday), Generation: 2, Labels: map[string]string{"shard": "a"},
		}}
		younger := older.DeepCopy()
		younger.CreationTimestamp.Time = fixture.Monday.Add(time.Hour)
		c.change(older)
		if r.outranks(older, younger) != c.rival || r.outranks(younger, older) {
			t.Errorf("%s: being a rival is not %v", name, c.rival)
		}
	}
}
