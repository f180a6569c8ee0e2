package pilot

import (
	"fmt"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/units"
)

// View is a metric's state at the last decision. It stays valid, and may be read from any goroutine.
type View struct {
	Name string
	// Present is a gap if unknown, and PerPod zero.
	Present, PerPod, Baseline float64
	// History is the observed time that training may use.
	History time.Duration
	// Forecast is nil while there is no model.
	Forecast *forecast.Forecast
	Health   forecast.Health
	Recent   demand.Record
}

const recentSteps = 24

// Views describes each metric.
func (p *Pilot) Views() []View {
	views := make([]View, len(p.metrics))
	for i, m := range p.metrics {
		health := m.forecaster.Health()
		views[i] = View{
			Name: m.spec.Name, Present: m.present, PerPod: max(0, m.Target-m.Baseline), Baseline: m.Baseline,
			History:  time.Duration(health.Observed) * p.settings.Step,
			Forecast: m.forecaster.Forecast(), Health: health, Recent: m.Record.Tail(recentSteps),
		}
	}
	return views
}

// Status returns the view as the API shows it.
func (v View) Status() v1alpha1.MetricStatus {
	s := v1alpha1.MetricStatus{Name: v.Name, Demand: units.Number(v.Present), History: series.FormatDuration(v.History)}
	if v.PerPod > 0 {
		s.PerPod = units.Number(v.PerPod)
	}
	if v.Baseline > 0 {
		s.BaselinePerPod = units.Number(v.Baseline)
	}
	for i, load := range v.Recent.Load(v.Baseline, v.Recent.Start, len(v.Recent.Total)) {
		step := v1alpha1.RecentStep{Time: metav1.NewTime(v.Recent.Time(i)), Demand: units.Number(load)}
		if pods := v.Recent.Pods[i]; pods > 0 {
			step.Pods = int32(pods + 0.5)
		} else if replicas := v.Recent.ReplicasAt(i); replicas > 0 { // a query knows no pods
			step.Pods = int32(replicas)
		}
		s.Recent = append(s.Recent, step)
	}
	if v.Forecast == nil {
		return s
	}
	s.Predictor, s.TrainedAt = v.Health.InUse(), &metav1.Time{Time: v.Health.TrainedAt}
	s.RelativeError, s.Coverage = fmt.Sprintf("%.3f", v.Health.RelativeError), fmt.Sprintf("%.3f", v.Health.Coverage)
	for i, point := range v.Forecast.Point {
		s.Forecast = append(s.Forecast, v1alpha1.ForecastStep{
			Time: metav1.NewTime(v.Forecast.Time(i)), Point: units.Number(point), Upper: units.Number(v.Forecast.Upper[i]),
		})
	}
	return s
}
