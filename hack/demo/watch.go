package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/units"
	"github.com/foresail-dev/foresail/test/cluster"
)

// coresPerPod is the sample's target: 80% of 500m.
const coresPerPod = 0.4

// watcher prints the state of the sample whenever it changes.
type watcher struct {
	cluster *cluster.Cluster
	load    *load
	rise    time.Time

	last        string
	readyBefore int32 // at the last look before the rise
	shortAfter  time.Duration
	forecasting bool
}

const rowFormat = "%-8s  %6s  %-15s  %6s  %7s  %5s  %s\n"

func (w *watcher) needed(at time.Time) int32 {
	return int32(math.Ceil(w.load.cores(at)/coresPerPod - 1e-6))
}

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
		now, ready := time.Now(), deployment.Status.ReadyReplicas
		remark := ""
		if now.Before(w.rise) {
			w.readyBefore = ready
		} else if remark = "the rise has begun"; ready < w.needed(now) {
			w.shortAfter += every
		}
		w.print(now, wf.Status, ready, remark)
	}
	if !w.forecasting {
		return errors.New("the operator made no forecast")
	}
	return nil
}

func (w *watcher) print(now time.Time, status v1alpha1.WorkloadForecastStatus, ready int32, remark string) {
	forecast := "-"
	for _, metric := range status.Metrics {
		for _, step := range metric.Forecast {
			if step.Time.After(now) {
				forecast, w.forecasting = fmt.Sprintf("%.2f, ≤ %.2f", units.Parse(step.Point), units.Parse(step.Upper)), true
				break
			}
		}
	}
	cells := []any{"", fmt.Sprintf("%.2f", w.load.cores(now)), forecast, fmt.Sprint(w.needed(now)), fmt.Sprint(status.DesiredReplicas), fmt.Sprint(ready), remark}
	if state := fmt.Sprintln(cells...); state != w.last {
		w.last, cells[0] = state, now.Format(time.TimeOnly)
		fmt.Printf(rowFormat, cells...)
	}
}

func (w *watcher) summarise() {
	fmt.Printf("\nAt %s the pods needed went from %d to %d. Just before, %d were ready. From then on, pods were short for %s.\n",
		w.rise.Format(time.TimeOnly), w.needed(w.rise.Add(-time.Second)), w.needed(w.rise), w.readyBefore, w.shortAfter.Round(time.Second))
}
