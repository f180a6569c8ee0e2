package pilot_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

const (
	// The load changes and the pods misbehave during the storm. After it, only flapping goes on.
	storm = 90 * minute
	calm  = 7 * hour
	// In the last part of the calm, the count is between the need and settledFactor times the need, plus
	// settledSlack pods: raw usage can hold three pods that mostly idle, and room for one that flaps.
	// For that upper end, a pod is full at clearOfLimit times its CPU limit.
	clearOfLimit                = 0.8
	settled                     = 30 * minute
	settledFactor, settledSlack = 1.5, 4
	// measuredWithin is how long ago the oldest sample of a reading may have been taken.
	measuredWithin = 4 * minute
)

// drawnCase is a scenario, with the amounts that the rules need.
type drawnCase struct {
	simtest.Scenario
	// target and idle are those of one pod, its sidecar included.
	target, idle float64
}

func drawSpan(t *rapid.T, label string, least, most time.Duration) time.Duration {
	const unit = 15 * time.Second
	return unit * time.Duration(rapid.IntRange(int(least/unit), int(most/unit)).Draw(t, label))
}

func drawCase(t *rapid.T) drawnCase {
	metric := rapid.SampledFrom([]string{"CPU", "CPU", "Memory"}).Draw(t, "metric")
	utilization := rapid.SampledFrom([]int{50, 80, 100}).Draw(t, "utilization")
	pod := sim.Template{Request: 1, Startup: drawSpan(t, "startup", 0, 5*minute)}
	c := drawnCase{target: float64(utilization) / 100}
	pod.Idle = c.target * rapid.SampledFrom([]float64{0, 0, 0.2, 0.5}).Draw(t, "idle")
	c.idle = pod.Idle
	if rapid.Bool().Draw(t, "sidecar") {
		pod.Sidecar = &sim.Sidecar{Request: 0.1, Limit: 0.1, Usage: rapid.SampledFrom([]float64{0.02, 0.098}).Draw(t, "sidecar's usage")}
		c.target *= 1.1
		c.idle += pod.Sidecar.Usage
	}
	if metric == "CPU" {
		pod.Limit = rapid.SampledFrom([]float64{0, 1, 1.2, 2}).Draw(t, "limit")
		pod.Burn = rapid.SampledFrom([]float64{0, 3}).Draw(t, "burn")
		pod.BurnFor = pod.Startup
	}
	c.Spec = fmt.Sprintf("{metrics: [{type: %s, targetUtilization: %d}], predictor: {type: %s}}",
		metric, utilization, rapid.SampledFrom([]string{"Seasonal", "LastValue"}).Draw(t, "predictor"))

	perPod := c.target - c.idle
	level := rapid.Float64Range(0.5, 25)
	first := level.Draw(t, "first level")
	c.Load = simtest.Steady(first * perPod)
	for range rapid.IntRange(0, 3).Draw(t, "changes") {
		c.Load = c.Load.Then(drawSpan(t, "change", 0, storm), simtest.Steady(level.Draw(t, "level")*perPod))
	}
	c.Workload = sim.Workload{
		Template: pod,
		Replicas: int32(math.Ceil(first * rapid.Float64Range(1.02, 2).Draw(t, "headroom"))),
		OneByOne: rapid.IntRange(0, 5).Draw(t, "kind") == 5 && pod.Startup <= minute,
		Room:     rapid.SampledFrom([]int32{0, 0, 8}).Draw(t, "room"),
		NodeWait: 4 * minute,
	}
	if c.Workload.OneByOne {
		c.Workload.Room = 0
	}
	for range rapid.IntRange(0, 4).Draw(t, "mishaps") {
		c.Events = append(c.Events, drawMishap(t, c.Workload)...)
	}
	c.Timing = sim.DefaultTiming()
	c.Timing.Lag = rapid.SampledFrom([]time.Duration{15 * time.Second, 15 * time.Second, 75 * time.Second}).Draw(t, "lag")
	c.Timing.Resolution = rapid.SampledFrom([]time.Duration{0, 15 * time.Second, 15 * time.Second, minute}).Draw(t, "resolution")
	c.Past = rapid.SampledFrom([]time.Duration{0, 3 * hour, 8 * hour}).Draw(t, "past")
	c.Length = storm + calm
	return c
}

func drawOutage(t *rapid.T) func(time.Duration) func(*sim.Cluster) {
	outages := []func(time.Duration) func(*sim.Cluster){sim.Outage, sim.PrometheusOutage, sim.MetricsAPIOutage}
	return outages[rapid.IntRange(0, len(outages)-1).Draw(t, "source")]
}

func drawMishap(t *rapid.T, w sim.Workload) []sim.Event {
	at := drawSpan(t, "at", 0, storm-30*minute)
	span := drawSpan(t, "for", 15*time.Second, 20*minute)
	pods := rapid.IntRange(1, 30).Draw(t, "pods")
	kinds := []string{"flap", "unready", "crash", "outage", "evict", "rollout", "bad release", "pending release"}
	if w.OneByOne {
		kinds = kinds[:4]
	}
	strategy := sim.Strategy{
		Surge:       rapid.SampledFrom([]float64{0, 0.25, 1}).Draw(t, "surge"),
		Unavailable: rapid.SampledFrom([]float64{0, 0.25}).Draw(t, "unavailable"),
		MinReady:    rapid.SampledFrom([]time.Duration{0, 0, 3 * minute}).Draw(t, "minReady"),
	}
	if strategy.Surge == 0 {
		strategy.Unavailable = 0.25
	}
	bad := w.Template
	switch rapid.SampledFrom(kinds).Draw(t, "mishap") {
	case "flap":
		return []sim.Event{{At: at, Every: 90 * time.Second, Do: sim.Unready(1, 30*time.Second)}}
	case "unready":
		return []sim.Event{{At: at, Do: sim.Unready(pods, span)}}
	case "crash":
		return []sim.Event{{At: at, Do: sim.Crash(pods, span/4)}}
	case "outage":
		return []sim.Event{{At: at, Do: drawOutage(t)(span)}}
	case "evict":
		return []sim.Event{{At: at, Do: sim.Evict(pods)}}
	case "rollout":
		return []sim.Event{{At: at, Do: sim.Rollout(w.Template, strategy)}}
	case "bad release":
		bad.NeverReady = true
		bad.Idle = 1.5
	default:
		bad.Unschedulable = true
		bad.Request = 8
	}
	return []sim.Event{{At: at, Do: sim.Rollout(bad, strategy)}, {At: at + span, Do: sim.Rollout(w.Template, strategy)}}
}

// To run more cases than the 100 of the default: go test ./internal/pilot -run Whatever -rapid.checks 10000 -timeout 1h
func TestWhateverThePodsDoItNeitherStarvesThemNorRunsAway(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		c := drawCase(t)
		run := c.Run(t)
		c.requireSafeScaleDowns(t, run.Ticks)

		for _, tick := range run.Ticks[(c.Length-settled)/c.Timing.Tick:] {
			need := tick.Load / (c.target - c.idle)
			if got := float64(tick.Replicas); got < 0.97*need-0.1 || got > settledFactor*tick.Load/c.servedClearOfLimit()+settledSlack {
				t.Fatalf("after %v it has %v pods for a need of %.1f: %s", tick.Elapsed, got, need, tick.Outcome.Reason)
			}
		}
	})
}

// servedClearOfLimit returns the load that fills a pod.
func (c drawnCase) servedClearOfLimit() float64 {
	pod := c.Workload.Template
	if pod.Limit == 0 {
		return c.target - c.idle
	}
	return min(c.target-c.idle, clearOfLimit*pod.Limit-pod.Idle)
}

// requireSafeScaleDowns holds each scale-down that takes serving pods against the least that the pods really used
// in the time that its reading can cover.
func (c drawnCase) requireSafeScaleDowns(t *rapid.T, ticks []simtest.Tick) {
	reach := int(measuredWithin / c.Timing.Tick)
	for i := reach; i < len(ticks); i++ {
		tick := ticks[i]
		if tick.Replicas >= ticks[i-1].Replicas || tick.TakenByScaling == 0 {
			continue
		}
		used := math.Inf(1)
		for _, earlier := range ticks[i-reach : i] {
			used = min(used, earlier.Usage)
		}
		if used > float64(tick.Ready)*c.target*(1+1e-6) {
			t.Fatalf("after %v, going from %d to %d leaves %d pods for a usage of %.2f: %s",
				tick.Elapsed, ticks[i-1].Replicas, tick.Replicas, tick.Ready, used, tick.Outcome.Reason)
		}
	}
}
