package main

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/test/cluster"
)

const (
	cpuSeconds      = "process_cpu_seconds_total"
	trainingSeconds = "foresail_training_seconds"
	decisionDelay   = "foresail_decision_delay_seconds"
)

// window is two scrapes, and the time between them.
type window struct {
	before, after cluster.Metrics
	length        time.Duration
}

func (w window) rise(name string, labels ...string) float64 {
	return w.after.Sum(name, labels...) - w.before.Sum(name, labels...)
}

// rate returns the rise for each second.
func (w window) rate(name string) float64 { return w.rise(name) / w.length.Seconds() }

// quantileBound returns the upper edge of the histogram's bucket that holds the quantile. With no observations,
// there is no bound.
func (w window) quantileBound(name string, quantile float64) float64 {
	if w.rise(name) == 0 {
		return math.Inf(1)
	}
	earlier := w.before.Select(name)[0].GetHistogram().GetBucket()
	for i, bucket := range w.after.Select(name)[0].GetHistogram().GetBucket() {
		if float64(bucket.GetCumulativeCount()-earlier[i].GetCumulativeCount()) >= quantile*w.rise(name) {
			return bucket.GetUpperBound()
		}
	}
	return math.Inf(1)
}

func meanTraining(m cluster.Metrics, work string) float64 {
	histogram := m.Select(trainingSeconds, "work", work)[0].GetHistogram()
	return histogram.GetSampleSum() / float64(histogram.GetSampleCount())
}
