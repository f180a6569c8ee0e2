// Command fleet measures one operator process with many workloads, against the real API server and Prometheus,
// and fails past the limits that docs/sizing.md explains.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/test/cluster"
)

const (
	step = 5 * time.Minute
	// metricsResolution is that of metrics-server's own manifests.
	metricsResolution = 15 * time.Second
	// limit bounds the whole run.
	limit = time.Hour
)

type bench struct {
	n          int
	saturated  time.Duration
	steadyFor  time.Duration
	neighbour  time.Duration
	cluster    *cluster.Cluster
	kubeconfig string
	operator   *cluster.Operator
	started    time.Time
	footprint  footprint
}

func main() {
	var b bench
	flag.IntVar(&b.n, "n", 1000, "workloads")
	flag.DurationVar(&b.saturated, "saturated", 2*time.Minute, "how long to watch decisions while training is saturated")
	flag.DurationVar(&b.steadyFor, "steady", step, "how long to watch the steady load; less than a step misjudges what is done once a step")
	flag.DurationVar(&b.neighbour, "neighbour", 0, "if set, run for so long beside a namespace of the most expensive specs instead")
	flag.Parse()
	// A closed output must not skip the clean-up. Nor can SIGPIPE end the run, since any broken connection raises it.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	ctx, cancel := context.WithTimeout(ctx, limit)
	err := b.run(ctx)
	cancel()
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "fleet:", err)
		os.Exit(1)
	}
}

func (b *bench) run(ctx context.Context) (err error) {
	if b.n < 1 {
		return errors.New("there must be at least one workload")
	}
	fmt.Printf("Creating %d workloads in %d namespaces, with two weeks of generated history each.\n", b.n, min(b.n, namespaces))
	if b.cluster, err = cluster.Start(ctx, 30*time.Second); err != nil {
		return err
	}
	defer func() {
		if b.operator != nil {
			err = errors.Join(err, b.operator.Kill())
		}
		err = errors.Join(err, b.cluster.Stop())
	}()
	if _, err = b.cluster.StartMetricsServer(ctx, metricsResolution); err != nil {
		return err
	}
	if b.kubeconfig, err = b.cluster.Install(ctx); err != nil {
		return err
	}
	if err := errors.Join(populate(ctx, b.cluster, b.n), os.Setenv("GOMEMLIMIT", "600MiB")); err != nil { // as the chart sets it
		return err
	}
	// The pods have only just become ready, and a rate needs a minute of samples from after that.
	select {
	case <-ctx.Done():
	case <-time.After(90 * time.Second):
	}
	if b.neighbour > 0 {
		if err := b.coldStart(ctx); err != nil {
			return err
		}
		return b.besideNeighbour(ctx)
	}
	for _, phase := range []func(context.Context) error{b.coldStart, b.underTraining, b.restart, b.steady} {
		if err := phase(ctx); err != nil {
			return err
		}
	}
	figure("Resident memory, at its highest", "%.0f MB", b.footprint.memoryBytes/1e6)
	return b.footprint.check()
}

func figure(name, format string, values ...any) {
	fmt.Printf("%-62s %s\n", name, fmt.Sprintf(format, values...))
}

func (b *bench) startOperator(flags ...string) (err error) {
	b.started = time.Now()
	b.operator, err = b.cluster.RunOperator(filepath.Join(cluster.Root(), "bin", "foresail"), b.kubeconfig,
		append([]string{"run", "--leader-elect", "--query-metrics=namespaced", "--prometheus-url=" + b.cluster.Prometheus.URL}, flags...)...)
	return err
}

// stopOperator also notes a peak of memory that fell between two scrapes, or in the shutdown.
func (b *bench) stopOperator() error {
	if err := b.operator.Stop(); err != nil {
		return err
	}
	b.footprint.memoryBytes = max(b.footprint.memoryBytes, float64(b.operator.PeakMemory()))
	return nil
}

// watch scrapes the operator until done says so, and returns the last scrape.
func (b *bench) watch(ctx context.Context, every time.Duration, done func(cluster.Metrics) bool) (cluster.Metrics, error) {
	for {
		if !b.operator.Running() {
			return nil, fmt.Errorf("the operator has ended:\n%s", b.operator.Log())
		}
		if m, err := b.operator.Metrics(ctx); err == nil {
			b.footprint.memoryBytes = max(b.footprint.memoryBytes, m.Sum("process_resident_memory_bytes"))
			if done(m) {
				return m, nil
			}
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(every):
		}
	}
}

// watchFor returns the scrapes at both ends of a span.
func (b *bench) watchFor(ctx context.Context, span time.Duration, enough func(cluster.Metrics) bool) (window, error) {
	var w window
	var start time.Time
	var err error
	w.after, err = b.watch(ctx, 15*time.Second, func(m cluster.Metrics) bool {
		if w.before == nil {
			w.before, start = m, time.Now()
		}
		w.length = time.Since(start)
		return enough(m) && w.length >= span
	})
	return w, err
}

// untilAll prints the time from the operator's start until every workload meets a test.
func (b *bench) untilAll(ctx context.Context, name string, count func(cluster.Metrics) int) error {
	m, err := b.watch(ctx, 5*time.Second, func(m cluster.Metrics) bool { return count(m) == b.n })
	if err == nil {
		figure(name, "%.0f s (%.0f CPU-seconds)", time.Since(b.started).Seconds(), m.Sum(cpuSeconds))
	}
	return err
}

func forecasting(m cluster.Metrics) int {
	return int(m.Sum("foresail_condition", "type", v1alpha1.ConditionModelTrained))
}

func (b *bench) coldStart(ctx context.Context) error {
	if err := b.startOperator(); err != nil {
		return err
	}
	// A workload is under control once its demand has been read and acted on.
	seen := map[string]bool{}
	if err := b.untilAll(ctx, "Every workload under reactive control, from a cold start", func(m cluster.Metrics) int {
		for _, gauge := range m.Select("foresail_demand") {
			seen[fmt.Sprint(gauge.GetLabel())] = true
		}
		return len(seen)
	}); err != nil {
		return err
	}
	return b.untilAll(ctx, "Every workload with a first seasonal forecast", forecasting)
}

func (b *bench) underTraining(ctx context.Context) error {
	w, err := b.watchFor(ctx, b.saturated, func(m cluster.Metrics) bool { return len(m.Select(trainingSeconds, "work", "audition")) > 0 })
	if err != nil {
		return err
	}
	b.footprint.delaySeconds = w.quantileBound(decisionDelay, 0.99)
	figure("Delay from a due decision to the scale write, p99", "≤ %g s (%.0f decisions, %.0f trainings still queued)",
		b.footprint.delaySeconds, w.rise(decisionDelay), w.after.Sum("foresail_training_queue_depth"))

	// A refresh costs less than a first fit, and a refit less than an audition, which stand in for them here.
	// A day has up to three refreshes and one refit, and a week one audition.
	first, audition := meanTraining(w.after, "first"), meanTraining(w.after, "audition")
	b.footprint.trainingCores = float64(b.n) * (3*first + audition*8/7) / 86400
	figure("Training, projected for a day", "%.2f cores (first fit %.2f s, audition %.1f s, from %.0f auditions)",
		b.footprint.trainingCores, first, audition, w.after.Sum(trainingSeconds, "work", "audition"))
	return nil
}

func (b *bench) restart(ctx context.Context) error {
	stopping := time.Now()
	if err := b.stopOperator(); err != nil {
		return err
	}
	figure("Shutdown, with a checkpoint for each workload", "%.0f s", time.Since(stopping).Seconds())
	// With next to no budget, the pool runs one more task and then rests, which leaves the steady load.
	if err := b.startOperator("--training-cpu=0.000001"); err != nil {
		return err
	}
	return b.untilAll(ctx, "Every workload forecasting again after a restart", forecasting)
}

func (b *bench) steady(ctx context.Context) error {
	if _, err := b.watchFor(ctx, 30*time.Second, func(m cluster.Metrics) bool {
		return m.Sum(trainingSeconds) > 0 || m.Sum("foresail_training_queue_depth") == 0
	}); err != nil {
		return err
	}
	var fromMetricsAPI []float64
	w, err := b.watchFor(ctx, b.steadyFor, func(m cluster.Metrics) bool {
		fromMetricsAPI = append(fromMetricsAPI, m.Sum("foresail_demand_source", "source", string(pilot.FromMetricsAPI)))
		return true
	})
	if err != nil {
		return err
	}
	delay := w.quantileBound(decisionDelay, 0.99)
	f := &b.footprint
	f.delaySeconds = max(f.delaySeconds, delay)
	f.steadyCores = w.rate(cpuSeconds)
	f.queriesPerSecond = w.rate("foresail_queries_total")
	f.metricsAPIShare = stat.Mean(fromMetricsAPI, nil) / float64(b.n)

	each := float64(b.n) * float64(w.length) / float64(step)
	requests := func(method string) float64 { return w.rise("rest_client_requests_total", "method", method) / each }
	scales := w.rise("foresail_scale_writes_total") / each
	figure("Steady CPU without training", "%.3f cores", f.steadyCores)
	figure("Steady delay of decisions, p99", "≤ %g s (%.0f decisions)", delay, w.rise(decisionDelay))
	figure("Steady readings from the metrics API", "%.1f%% (%.1f lists a second)", 100*f.metricsAPIShare, w.rate("foresail_metrics_api_requests_total"))
	figure("Steady load on Prometheus", "%.1f queries a second (%.0f failed)",
		f.queriesPerSecond, w.rise("foresail_query_failures_total"))
	figure("Steady writes to the API server, for each workload and step", "%.2f status, %.2f scale, %.2f events, %.2f lease and other",
		requests("PATCH"), scales, requests("POST"), requests("PUT")-scales)
	return b.stopOperator()
}
