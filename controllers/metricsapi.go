package controllers

import (
	"context"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/foresail-dev/foresail/internal/podmetrics"
)

// metricsAPI lists usage, and tells the administrator how that goes.
type metricsAPI struct {
	client   *podmetrics.Client
	requests *prometheus.CounterVec
	failures failureLog
}

func (a *metricsAPI) list(ctx context.Context, namespace string) (podmetrics.Snapshots, error) {
	snapshots, err := a.client.List(ctx, namespace)
	result := podmetrics.ResultOf(err)
	a.requests.WithLabelValues(string(result)).Inc()
	if err != nil && a.failures.isNews(result, time.Now()) {
		ctrl.Log.Info("The metrics API gives no usage, so it is read from Prometheus until it does",
			"result", result, "namespace", namespace, "cause", err.Error())
	}
	return snapshots, err
}

// failureLog remembers when each kind of failure was last seen, in any namespace. The zero value is ready to use.
type failureLog struct{ lastSeen sync.Map }

// failureMemory outlasts the waits between the tries of a failure that goes on.
const failureMemory = 10 * time.Minute

func (l *failureLog) isNews(result podmetrics.Result, now time.Time) bool {
	last, seen := l.lastSeen.Swap(result, now)
	return !seen || now.Sub(last.(time.Time)) > failureMemory
}
