package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/fields"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/test/cluster"
)

// greedy is the namespace that takes all it can.
const greedy = "greedy"

// What the others are promised beside it.
const (
	chartMemoryLimit = 768 << 20
	maxDecisionDelay = 2 * time.Second
	maxForecastAge   = step + 2*time.Minute
)

// greedySpec is copies of a WorkloadForecast with four Query metrics.
type greedySpec struct {
	name                       string
	copies                     int
	predictor, forecast, query string
}

// greedySpecs returns a spec whose networks are trained first, and those that come after.
func greedySpecs(now time.Time) (trained greedySpec, rest []greedySpec) {
	const (
		longest = "{step: 5s, history: 56h, horizon: 24m}"
		fastest = "{step: 5s, history: 56h, horizon: 1m}"
		endless = "vector(time() % 1000)"
		network = "{type: DWTBiGRU, dwtBiGRU: {hidden: 128, levels: 4, window: 64, batchSize: 256, epochs: %d}}"
		cheap   = "{type: Seasonal}"
	)
	// With little to learn from, the largest networks are trained, and so held and saved, within the run.
	brief := fmt.Sprintf("%s and vector(time()) > %d", endless, now.Add(-45*time.Minute).Unix())
	return greedySpec{"trained", 1, fmt.Sprintf(network, 1), longest, brief}, []greedySpec{
		{"dwtbigru", 8, fmt.Sprintf(network, 200), longest, endless},
		{"auto", 2, "{type: Auto}", longest, endless},
		{"lstm", 2, "{type: AttentionLSTM, attentionLSTM: {window: 128, hidden: 128, layers: 3, batchSize: 256, epochs: 200}}", fastest, endless},
		{"search", 2, "{type: LoadDynamics, loadDynamics: {trials: 100, maxWindow: 512, maxCells: 100, maxLayers: 5, epochs: 200}}", fastest, endless},
		{"elm", 2, "{type: ELMEnsemble, elmEnsemble: {experts: 100, maxLags: 100, minHidden: 128, maxHidden: 128, stars: 100, rounds: 500}}", fastest, endless},
		{"unsummed", 6, cheap, fastest, "last_over_time(requests[1d])"},
		{"slow", 20, cheap, fastest, "sum(max_over_time(count_over_time(requests[2h])[1d:4m]))"},
	}
}

func (g greedySpec) manifest(number int) string {
	var metrics, schedules []string
	for i := range 4 { // each query differs, so that none is shared
		metrics = append(metrics, fmt.Sprintf("{type: Query, name: q%d, targetPerPod: 1M, query: '(%s) + %d'}", i, g.query, 4*number+i))
	}
	for i := range 32 {
		schedules = append(schedules, fmt.Sprintf("{name: never-%d, cron: '0 0 30 2 *', duration: 999w, minReplicas: 3}", i))
	}
	return fmt.Sprintf(`---
apiVersion: foresail.dev/v1alpha1
kind: WorkloadForecast
metadata: {name: %s-%d, namespace: %s}
spec: {scaleTargetRef: {kind: Deployment, name: web}, maxReplicas: 3, mode: Observe, predictor: %s, forecast: %s, metrics: [%s], schedules: [%s]}
`, g.name, number, greedy, g.predictor, g.forecast, strings.Join(metrics, ", "), strings.Join(schedules, ", "))
}

func (b *bench) addGreedyNamespace(ctx context.Context) error {
	_, namespaceErr := b.cluster.Kubectl(ctx, "", "create", "namespace", greedy)
	_, deploymentErr := b.cluster.Kubectl(ctx, "", "create", "deployment", "web", "--image=app", "-n", greedy)
	err := errors.Join(namespaceErr, deploymentErr)
	for streams := range slices.Chunk(cluster.ManySeries("requests", greedy, 100_000, time.Now()), 10_000) {
		err = errors.Join(err, b.cluster.Prometheus.WriteStreams(ctx, streams...))
	}
	trained, rest := greedySpecs(time.Now())
	if err = errors.Join(err, b.apply(ctx, trained)); err != nil {
		return err
	}
	// Training is fair, and so the others' first auditions go before these.
	if _, err := b.watch(ctx, 5*time.Second, func(m cluster.Metrics) bool {
		return m.Sum("foresail_condition", "namespace", greedy, "reason", "Trained") > 0
	}); err != nil {
		return err
	}
	for _, spec := range rest {
		err = errors.Join(err, b.apply(ctx, spec))
	}
	return err
}

func (b *bench) apply(ctx context.Context, spec greedySpec) error {
	var manifests strings.Builder
	for i := range spec.copies {
		manifests.WriteString(spec.manifest(i))
	}
	_, err := b.cluster.Kubectl(ctx, manifests.String(), "apply", "-f", "-")
	return err
}

// besideNeighbour measures what the ordinary workloads get while the greedy namespace runs, and fails past the promises.
func (b *bench) besideNeighbour(ctx context.Context) error {
	if err := b.addGreedyNamespace(ctx); err != nil {
		return err
	}
	var delays []float64
	var oldest time.Duration
	var listErr error
	unready := 0
	w, err := b.watchFor(ctx, b.neighbour, func(m cluster.Metrics) bool {
		for i := range min(b.n, namespaces) {
			for _, gauge := range m.Select("foresail_last_decision_delay_seconds", "namespace", fmt.Sprint("team-", i)) {
				delays = append(delays, gauge.GetGauge().GetValue())
			}
		}
		unready = max(unready, b.n-int(m.Sum("foresail_condition", "type", "Ready")-m.Sum("foresail_condition", "type", "Ready", "namespace", greedy)))
		age, err := b.oldestForecast(ctx)
		oldest = max(oldest, age)
		listErr = errors.Join(listErr, err)
		return true
	})
	if err = errors.Join(err, listErr, b.describeGreedy(ctx), b.operator.Stop()); err != nil {
		return err
	}
	delay := stats.Quantile(delays, 0.99)
	memory := b.operator.PeakMemory()
	figure("The operator's CPU", "%.2f cores", w.rise(cpuSeconds)/w.length.Seconds())
	figure("The others' decision delay, p99", "%.2f s (at most %.2f s, in %d samples)", delay, slices.Max(delays), len(delays))
	figure("The others' oldest forecast, with a step of 5m", "%v", oldest.Round(time.Second))
	figure("The most others that were not Ready at one time", "%d", unready)
	figure("Resident memory, at its highest, shutdown included", "%d MiB", memory>>20)
	if delay > maxDecisionDelay.Seconds() || oldest > maxForecastAge || memory > chartMemoryLimit {
		return fmt.Errorf("the limits are %v, %v and %d MiB", maxDecisionDelay, maxForecastAge, chartMemoryLimit>>20)
	}
	return nil
}

// oldestForecast returns the longest time since the history behind an ordinary workload's forecast ended.
func (b *bench) oldestForecast(ctx context.Context) (oldest time.Duration, err error) {
	var list v1alpha1.WorkloadForecastList
	if err := b.cluster.Client.List(ctx, &list, client.MatchingFieldsSelector{Selector: fields.OneTermNotEqualSelector("metadata.namespace", greedy)}); err != nil {
		return 0, err
	}
	for _, wf := range list.Items {
		if len(wf.Status.Metrics) == 0 || len(wf.Status.Metrics[0].Forecast) == 0 {
			return 0, fmt.Errorf("%s has no forecast: %s", wf.Name, wf.Status.Reason)
		}
		oldest = max(oldest, time.Since(wf.Status.Metrics[0].Forecast[0].Time.Time))
	}
	return oldest, nil
}

// describeGreedy shows how far the greedy namespace got, since a load that never ran proves nothing.
func (b *bench) describeGreedy(ctx context.Context) error {
	var list v1alpha1.WorkloadForecastList
	if err := b.cluster.Client.List(ctx, &list, client.InNamespace(greedy)); err != nil {
		return err
	}
	counts := map[string]int{}
	for _, wf := range list.Items {
		state := strings.Split(wf.Name, "-")[0] + ":"
		if history := meta.FindStatusCondition(wf.Status.Conditions, v1alpha1.ConditionHistoryAvailable); history != nil {
			state += " " + history.Reason
		}
		for _, m := range wf.Status.Metrics {
			state += " " + m.Predictor
		}
		counts[strings.TrimSpace(state)]++
	}
	for _, state := range slices.Sorted(maps.Keys(counts)) {
		fmt.Printf("  %2d × %s\n", counts[state], state)
	}
	return nil
}
