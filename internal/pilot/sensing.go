package pilot

import "time"

// Source names where present demand comes from. The values suit a metric label.
type Source string

// The sources.
const (
	FromMetricsAPI Source = "MetricsAPI"
	FromPrometheus Source = "Prometheus"
)

// Sensing tells how a metric was last read.
type Sensing struct {
	// Source is empty if nothing was measured.
	Source Source
	// Unscraped, if not empty, says what Prometheus lacks although it answers, while the metrics API is complete.
	// The history then has a gap.
	Unscraped string
}

// Sensings has one entry for each metric.
func (p *Pilot) Sensings() []Sensing {
	sensings := make([]Sensing, len(p.metrics))
	for i, m := range p.metrics {
		sensings[i] = m.sensing
	}
	return sensings
}

// StandbyInterval is the time between queries to Prometheus while the metrics API answers. It is up to two intervals,
// and so short that an answer does not go stale while it waits to be needed.
func StandbyInterval(interval, window time.Duration) time.Duration {
	return max(interval, min(2*interval, 30*time.Second, window/4))
}
