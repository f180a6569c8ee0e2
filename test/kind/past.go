package kind

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/cluster"
)

const (
	// PastLength lets a predictor know the day.
	PastLength = 3 * series.Day
	// pastNoise is the standard deviation of a step, as a share of it.
	pastNoise = 0.02
)

// Past returns the site's wave as if it had run for PastLength before it opened, with a little noise.
func (s *Site) Past() series.Series {
	random := rand.New(rand.NewPCG(1, 1))
	past := series.Empty(series.Align(s.Opened, Step).Add(-PastLength), Step, int(PastLength/Step)+1)
	for i := range past.Values {
		past.Values[i] = s.Wave.Cores(past.Time(i)) * (1 + pastNoise*random.NormFloat64())
	}
	return past
}

// Backfill writes the Past into Prometheus, as the usage of one pod that is gone.
func (s *Site) Backfill(ctx context.Context) error {
	const every = 15 * time.Second
	past := s.Past()
	pod := cluster.Labels{"__name__": cluster.CPUMetric, "namespace": s.Namespace, "pod": "web-5d7c9b8f64-bcdfg", "container": "app"}
	var seconds float64
	return s.Prometheus.Write(ctx, pod, past.Start.Add(every), s.Opened, every, func(at time.Time) float64 {
		seconds += past.At(past.Index(at.Add(-every))) * every.Seconds()
		return seconds
	})
}
