package sim

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
)

// Series is the samples of one container or, where Container is empty, of one pod's readiness as 1 or 0.
type Series struct {
	Pod, Container string
	// Instance tells a restarted container from the one before, and a pod from an earlier one of its name.
	Instance int
	Samples  []demand.Sample
	// Ended is when the container or the pod went, or zero.
	Ended time.Time

	// value is what the next scrape would read.
	value float64
	// polled is what the metrics API last read.
	polled demand.Sample
}

// Between returns the samples in (from, to].
func (s *Series) Between(from, to time.Time) []demand.Sample {
	after := func(t time.Time) int {
		i, _ := slices.BinarySearchFunc(s.Samples, t, func(sample demand.Sample, t time.Time) int {
			if sample.At.After(t) {
				return 1
			}
			return -1
		})
		return i
	}
	first := after(from)
	return s.Samples[first:max(first, after(to))]
}

// Store holds what has been scraped, as Prometheus would.
type Store struct {
	// series are oldest first.
	series []*Series
	// load is the workload's load itself, for Query metrics.
	load Series
	lag  time.Duration
}

// Series returns the series that the store still holds.
func (s *Store) Series() []*Series { return s.series }

// Visible returns the time of the newest sample that a query at now can see.
func (s *Store) Visible(now time.Time) time.Time { return now.Add(-s.lag) }

func (s *Store) open(series Series) *Series {
	s.series = append(s.series, &series)
	return &series
}

func (s *Store) scrape(c *Cluster) {
	for p := range c.allPods() {
		p.readiness.value = 0
		if p.ready {
			p.readiness.value = 1
		}
	}
	for _, series := range s.series {
		if series.Ended.IsZero() {
			series.sample(c.now)
		}
	}
	if !c.previous.At.IsZero() {
		s.load.value = c.previous.Load
		s.load.sample(c.now)
	}
}

func (s *Series) sample(at time.Time) {
	s.Samples = append(s.Samples, demand.Sample{At: at, Value: s.value})
}

// forget drops what lies before the given time.
func (s *Store) forget(before time.Time) {
	s.series = slices.DeleteFunc(s.series, func(series *Series) bool { return !series.Ended.IsZero() && series.Ended.Before(before) })
	for _, series := range s.series {
		series.Samples = series.Between(before, never)
	}
	s.load.Samples = s.load.Between(before, never)
}

// usage returns the samples in the span before now. Of a restarted container, the newest instance with any counts.
func (s *Store) usage(now time.Time, span time.Duration) demand.Usage {
	from := now.Add(-span)
	usage := demand.Usage{}
	for _, series := range s.series {
		if series.Container == "" || !series.Ended.IsZero() && series.Ended.Before(from) {
			continue
		}
		if samples := series.Between(from, s.Visible(now)); len(samples) > 0 {
			usage[demand.Container{Pod: series.Pod, Name: series.Container}] = samples
		}
	}
	return usage
}
