package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/units"
	"github.com/foresail-dev/foresail/test/cluster"
)

// watcher prints the state of the sample whenever it changes.
type watcher struct {
	outcome
	cluster *cluster.Cluster

	lastRow     string
	forecasting bool
}

const rowFormat = "%-8s  %6s  %-15s  %6s  %7s  %5s  %s\n"

func (w *watcher) follow(ctx context.Context, until time.Time) error {
	const every = 500 * time.Millisecond
	fmt.Printf(rowFormat, "TIME", "DEMAND", "NEXT MINUTE", "NEEDED", "DESIRED", "READY", "")
	for ; time.Now().Before(until); time.Sleep(every) {
		var wf v1alpha1.WorkloadForecast
		var deployment appsv1.Deployment
		key := client.ObjectKey{Namespace: "default", Name: "web"}
		if err := errors.Join(w.cluster.Client.Get(ctx, key, &wf), w.cluster.Client.Get(ctx, key, &deployment)); err != nil {
			return err
		}
		now := time.Now()
		w.look(now, deployment.Status.ReadyReplicas, every)
		if err := w.print(now, wf.Status, deployment.Status.ReadyReplicas); err != nil {
			return err
		}
	}
	if !w.forecasting {
		return errors.New("the operator made no forecast")
	}
	return nil
}

// print fails once nobody reads the output.
func (w *watcher) print(now time.Time, status v1alpha1.WorkloadForecastStatus, ready int32) error {
	forecast := "-"
	if step, found := nextStep(status, now); found {
		forecast = fmt.Sprintf("%.2f, ≤ %.2f", units.Parse(step.Point), units.Parse(step.Upper))
		w.forecasting = true
	}
	remark := ""
	if !now.Before(w.load.riseTime()) {
		remark = "the rise has begun"
	}
	cells := []any{
		fmt.Sprintf("%.2f", w.load.cores(now)), forecast,
		fmt.Sprint(w.load.podsNeeded(now)), fmt.Sprint(status.DesiredReplicas), fmt.Sprint(ready), remark,
	}
	row := fmt.Sprintln(cells...)
	if row == w.lastRow {
		return nil
	}
	w.lastRow = row
	_, err := fmt.Printf(rowFormat, append([]any{now.Format(time.TimeOnly)}, cells...)...)
	return err
}

func nextStep(status v1alpha1.WorkloadForecastStatus, now time.Time) (v1alpha1.ForecastStep, bool) {
	for _, metric := range status.Metrics {
		for _, step := range metric.Forecast {
			if step.Time.After(now) {
				return step, true
			}
		}
	}
	return v1alpha1.ForecastStep{}, false
}
