// Package spec turns a WorkloadForecast's spec into the plain values that the rest of the code works with.
// The schema refuses most mistakes; those that it cannot see, such as February 30, are errors here.
package spec

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // the image has no zone files

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/catalog"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
)

// Defaults, as in the schema.
const (
	DefaultStep        = 5 * time.Minute
	DefaultHistory     = 21 * series.Day
	DefaultHorizon     = time.Hour
	DefaultQuantile    = 0.95
	DefaultUtilization = 80
)

// Bounds, as in the schema.
const (
	MaxHorizonSteps = 288
	MaxHistorySteps = 40320
)

// Settings is a parsed spec.
type Settings struct {
	Source       v1alpha1.WorkloadForecastSpec
	Step         time.Duration
	HistorySteps int
	Zone         *time.Location
	Forecast     forecast.Config
	Policy       scaling.Policy
	// Startup is negative where it is to be measured.
	Startup time.Duration
	Metrics []Metric
}

// Metric is a parsed metric.
type Metric struct {
	Name             string
	Type             v1alpha1.MetricType
	Container, Query string
	// Exactly one of Utilization, a share of requests, and PerPod is above zero.
	Utilization, PerPod float64
	// Baseline is a gap where it is to be estimated.
	Baseline float64
	// ChannelOnly makes it a history for other metrics' models to learn from, and no more. Only replays set it.
	ChannelOnly bool
}

// Parse fills in defaults and parses s. Its error names every field at fault.
func Parse(s v1alpha1.WorkloadForecastSpec) (*Settings, error) {
	var p parser
	out := &Settings{
		Source:  s,
		Step:    p.duration("forecast.step", s.Forecast.Step, DefaultStep),
		Zone:    p.zone("forecast.timeZone", s.Forecast.TimeZone, time.UTC),
		Startup: p.duration("startupTime", s.StartupTime, -1),
		Policy:  scaling.Policy{Min: max(1, s.MinReplicas), Max: s.MaxReplicas, Behavior: p.behavior(s.Behavior)},
	}
	if out.Step <= 0 {
		return nil, errors.New("forecast.step: must be above zero")
	}
	out.HistorySteps = series.Steps(p.duration("forecast.history", s.Forecast.History, DefaultHistory), out.Step)
	out.Forecast = forecast.Config{
		Horizon:  series.Steps(p.duration("forecast.horizon", s.Forecast.Horizon, DefaultHorizon), out.Step),
		Quantile: DefaultQuantile,
		Seed:     1,
	}
	var err error
	if s.Forecast.Quantile != "" {
		out.Forecast.Quantile, err = strconv.ParseFloat(s.Forecast.Quantile, 64)
		p.note("forecast.quantile", err)
	}
	s.Predictor.Type = cmp.Or(s.Predictor.Type, v1alpha1.PredictorAuto)
	out.Policy.Quantile = out.Forecast.Quantile
	out.Forecast.Roster, err = catalog.Roster(s.Predictor, out.Forecast.Quantile)
	p.errs = append(p.errs, err)

	for i, r := range s.Exclude {
		out.Forecast.Exclude = append(out.Forecast.Exclude, p.timeRange(fmt.Sprintf("exclude[%d]", i), r.Start, r.End, out.Zone))
	}
	for i, schedule := range s.Schedules {
		out.Policy.Schedules = append(out.Policy.Schedules, p.schedule(fmt.Sprintf("schedules[%d]", i), schedule, out.Zone))
	}
	if len(s.Metrics) == 0 {
		s.Metrics = []v1alpha1.MetricSpec{{Type: v1alpha1.MetricCPU}}
	}
	for i, m := range s.Metrics {
		out.Metrics = append(out.Metrics, p.metric(fmt.Sprintf("metrics[%d]", i), m))
	}
	if err := p.err(); err != nil {
		return nil, err
	}
	return out, nil
}

// parser gathers errors, so that all of them are reported at once.
type parser struct{ errs []error }

func (p *parser) err() error { return errors.Join(p.errs...) }

func (p *parser) note(field string, err error) {
	if err != nil {
		p.errs = append(p.errs, fmt.Errorf("%s: %w", field, err))
	}
}

func (p *parser) metric(field string, s v1alpha1.MetricSpec) Metric {
	m := Metric{Name: s.Name, Type: s.Type, Container: s.Container, Query: s.Query, Baseline: series.Gap()}
	if s.Type == v1alpha1.MetricQuery {
		m.Baseline = 0
	} else {
		m.Name = strings.TrimSuffix(strings.ToLower(string(s.Type))+"/"+s.Container, "/")
	}
	switch {
	case s.TargetPerPod != nil:
		if m.PerPod = s.TargetPerPod.AsApproximateFloat64(); m.PerPod <= 0 || series.IsGap(m.PerPod) {
			p.note(field+".targetPerPod", errors.New("must be a finite amount above zero"))
		}
	case s.TargetUtilization != nil:
		m.Utilization = float64(*s.TargetUtilization) / 100
	default:
		m.Utilization = DefaultUtilization / 100.0
	}
	if s.BaselinePerPod != nil {
		if m.Baseline = s.BaselinePerPod.AsApproximateFloat64(); m.Baseline < 0 || series.IsGap(m.Baseline) {
			p.note(field+".baselinePerPod", errors.New("must be finite, and not negative"))
		}
	}
	return m
}
