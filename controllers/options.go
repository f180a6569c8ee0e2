package controllers

import (
	"errors"
	"fmt"
	"time"

	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"

	"github.com/foresail-dev/foresail/internal/history"
)

// QueryPolicy says what tenants may do with Query metrics.
type QueryPolicy string

// The query policies.
const (
	QueriesOff          QueryPolicy = "off"
	QueriesNamespaced   QueryPolicy = "namespaced"
	QueriesUnrestricted QueryPolicy = "unrestricted"
)

// Options are the administrator's settings. Start from DefaultOptions.
type Options struct {
	Prometheus history.Options
	// Interval is the time between decisions.
	Interval time.Duration
	// MetricsAPI has present CPU and memory read from metrics.k8s.io where that is served, and not only from Prometheus.
	MetricsAPI bool
	// TargetKinds lists what may be scaled, as Kind.group.
	TargetKinds  []string
	QueryMetrics QueryPolicy
	// TrainingCPU is the number of cores that training uses on average, at most.
	TrainingCPU float64
	// ModelMemory is the bytes for histories and models beyond the ordinary size. One namespace may have half.
	ModelMemory int64
	// Namespaces are each watched apart, so that one which cannot be read stops no other. The name "" means all.
	// With none, the manager's cache is used.
	Namespaces []string
	// ShardSelector picks, by label, the WorkloadForecasts of this operator. Empty means all.
	ShardSelector string
	// Lease is the leader-election lease of this shard. It is zero without leader election.
	Lease types.NamespacedName
}

const defaultModelMemory = 256 << 20

// DefaultOptions lacks only Prometheus.URL.
func DefaultOptions() Options {
	return Options{
		Prometheus:   history.DefaultOptions(),
		Interval:     15 * time.Second,
		MetricsAPI:   true,
		TargetKinds:  []string{"Deployment.apps", "StatefulSet.apps", "Rollout.argoproj.io"},
		QueryMetrics: QueriesOff,
		TrainingCPU:  1,
		ModelMemory:  defaultModelMemory,
	}
}

// pace is the unit of retries, pauses and whatever else gains nothing from quick decisions: two intervals, up to
// 30 seconds, and never less than one.
func (o Options) pace() time.Duration { return max(o.Interval, min(2*o.Interval, 30*time.Second)) }

// Validate names, by its flag, the first option that is wrong.
func (o Options) Validate() error {
	if _, err := labels.Parse(o.ShardSelector); err != nil {
		return fmt.Errorf("--shard-selector: %w", err)
	}
	switch {
	case o.Prometheus.URL == "":
		return errors.New("--prometheus-url is required, such as http://prometheus.monitoring:9090")
	case o.Interval < 100*time.Millisecond:
		return errors.New("--interval must be at least 100ms")
	case !(o.TrainingCPU > 0 && o.TrainingCPU <= 256):
		return errors.New("--training-cpu must be above 0 and at most 256")
	case o.ModelMemory < 0:
		return errors.New("--model-memory must not be negative")
	case o.QueryMetrics != QueriesOff && o.QueryMetrics != QueriesNamespaced && o.QueryMetrics != QueriesUnrestricted:
		return fmt.Errorf("--query-metrics is %q, but must be off, namespaced or unrestricted", o.QueryMetrics)
	}
	_, err := history.NewClient(o.Prometheus)
	return err
}
