package controllers

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/podmetrics"
)

// fakeSource counts its requests, and answers them as it is told to.
type fakeSource struct {
	requests, takes atomic.Int64
	down            atomic.Bool
}

func (f *fakeSource) serve() error {
	f.requests.Add(1)
	time.Sleep(time.Duration(f.takes.Load()))
	if f.down.Load() {
		return errors.New("down")
	}
	return nil
}

func (f *fakeSource) hang() {
	f.takes.Store(int64(10 * time.Second))
	f.down.Store(true)
}

// sensorRig is a sensor between two fake sources, in the time of a synctest bubble.
type sensorRig struct {
	*testing.T
	options         Options
	sensor          *sensor
	api, prometheus fakeSource
}

func withSensor(t *testing.T, options Options, test func(*sensorRig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &sensorRig{T: t, options: options}
		list := func(context.Context, string) (podmetrics.Snapshots, error) {
			if err := r.api.serve(); err != nil {
				return nil, err
			}
			return podmetrics.Snapshots{corev1.ResourceCPU: {}, corev1.ResourceMemory: {}}, nil
		}
		query := func(context.Context, usageKey) (demand.Usage, error) { return demand.Usage{}, r.prometheus.serve() }
		r.sensor = newSensor(options, list, query)
		test(r)
		time.Sleep(time.Minute) // for requests that still hang
	})
}

// sensedBeat is how the last workload of a beat fared.
type sensedBeat struct {
	pilot.Input
	err    error
	waited time.Duration
}

// beats lets three workloads read both resources in each of n beats.
func (r *sensorRig) beats(n int) (last sensedBeat) {
	for range n {
		beat := history.Beat("shop", time.Now(), r.options.Interval).Add(r.options.Interval)
		time.Sleep(time.Until(beat))
		for range 3 {
			cpu := r.sensor.start(r.Context(), usageKey{"shop", corev1.ResourceCPU}, beat)
			memory := r.sensor.start(r.Context(), usageKey{"shop", corev1.ResourceMemory}, beat)
			_, _ = cpu()
			last.Input, last.err = memory()
		}
		last.waited = time.Since(beat)
	}
	return last
}

// requestsIn returns the lists, and the queries for each resource, of n more beats.
func (r *sensorRig) requestsIn(n int) (lists, queries int64) {
	r.api.requests.Store(0)
	r.prometheus.requests.Store(0)
	r.beats(n)
	return r.api.requests.Load(), r.prometheus.requests.Load() / 2
}

func TestPrometheusIsAskedHalfAsOftenWhileTheMetricsAPIAnswers(t *testing.T) {
	withSensor(t, DefaultOptions(), func(r *sensorRig) {
		r.beats(2)
		if lists, queries := r.requestsIn(40); lists != 40 || queries != 20 {
			r.Errorf("with the API: %d lists and %d queries", lists, queries)
		}

		r.api.down.Store(true)
		if got := r.beats(4); got.Snapshot != nil || got.Failed || got.err != nil {
			r.Errorf("without it: %+v", got)
		}
		if lists, queries := r.requestsIn(40); lists > 15 || queries != 40 {
			r.Errorf("without it: %d lists and %d queries", lists, queries)
		}

		r.api.down.Store(false)
		if r.beats(5).Snapshot == nil {
			r.Error("its return went unnoticed")
		}
	})
}

func TestPrometheusIsAskedAtEveryBeatWhereLessWouldNotDo(t *testing.T) {
	off, shortWindow, longInterval := DefaultOptions(), DefaultOptions(), DefaultOptions()
	off.MetricsAPI = false
	shortWindow.Prometheus.RateWindow = time.Minute
	longInterval.Interval = 30 * time.Second
	for name, c := range map[string]struct {
		options Options
		lists   int64
	}{"turned off": {off, 0}, "a short window": {shortWindow, 10}, "a long interval": {longInterval, 10}} {
		withSensor(t, c.options, func(r *sensorRig) {
			if lists, queries := r.requestsIn(10); lists != c.lists || queries != 10 {
				r.Errorf("%s: %d lists and %d queries", name, lists, queries)
			}
		})
	}
}

func TestASourceThatHangsCostsOneShortWait(t *testing.T) {
	for _, c := range []struct {
		api, prometheus bool
		atMost          time.Duration
	}{{true, false, time.Second / 2}, {false, true, time.Second / 2}, {true, true, 4 * time.Second}} {
		withSensor(t, DefaultOptions(), func(r *sensorRig) {
			r.beats(2)
			if c.api {
				r.api.hang()
			}
			if c.prometheus {
				r.prometheus.hang()
			}
			var got sensedBeat
			var total, longest time.Duration
			for range 20 {
				got = r.beats(1)
				total += got.waited
				longest = max(longest, got.waited)
			}
			if total > c.atMost || longest > 2*time.Second {
				r.Errorf("%+v: waited %v in all, and %v at once", c, total, longest)
			}
			if (got.Snapshot == nil) != c.api || got.Failed != c.prometheus || (got.err != nil) != c.prometheus {
				r.Errorf("%+v: got %+v", c, got)
			}
		})
	}
}

func TestAFirstQueryThatIsNotYetOverdueIsNoFault(t *testing.T) {
	withSensor(t, DefaultOptions(), func(r *sensorRig) {
		r.prometheus.takes.Store(int64(time.Second))
		if got := r.beats(1); got.Snapshot == nil || !got.Failed || got.err != nil {
			r.Errorf("got %+v", got)
		}
	})
}

func TestAFailureOfTheMetricsAPIIsNewsOnceWhileItLasts(t *testing.T) {
	var log failureLog
	news := 0
	for minutes := range time.Duration(60) {
		if log.isNews(podmetrics.NotServed, fixture.Monday.Add(minutes*time.Minute)) {
			news++
		}
	}
	another := log.isNews(podmetrics.Denied, fixture.Monday.Add(time.Hour))
	again := log.isNews(podmetrics.NotServed, fixture.Monday.Add(2*time.Hour))
	if news != 1 || !another || !again {
		t.Errorf("it was news %d times; another kind: %v; after a pause: %v", news, another, again)
	}
}
