package report

import (
	_ "embed" // the page's template
	"fmt"
	"html/template"
	"io"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/replay"
	"github.com/foresail-dev/foresail/internal/series"
)

//go:embed page.html
var pageText string

// Page is a report that needs no other file and runs no script.
type Page struct {
	Title, Subtitle string
	// Lead is the finding, in a sentence or two.
	Lead     string
	Notes    []string
	Tables   []Table
	Manifest string
	figures  []figureBlock
}

type figureBlock struct {
	Caption string
	SVG     template.HTML
}

func (p *Page) add(caption string, c chart) {
	p.figures = append(p.figures, figureBlock{caption, c.svg()})
}

// WriteHTML writes the page. All text is escaped.
func (p *Page) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Parse(pageText)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		*Page
		Figures []figureBlock
	}{p, p.figures})
}

// addForecast charts demand against what was forecast for it lead steps earlier.
func (p *Page) addForecast(name string, demand series.Series, forecasts []*forecast.Forecast, lead int) {
	point, upper := series.Empty(demand.Start, demand.Step, len(demand.Values)), series.Empty(demand.Start, demand.Step, len(demand.Values))
	for t, f := range forecasts {
		if f != nil && t+lead < len(demand.Values) {
			point.Values[t+lead], upper.Values[t+lead] = f.Point[lead-1], f.Upper[lead-1]
		}
	}
	p.add(fmt.Sprintf("Demand, and what %s had forecast %s before", name, series.FormatDuration(time.Duration(lead)*demand.Step)),
		forecastChart(demand, point, upper))
}

func forecastChart(demand, point, upper series.Series) chart {
	c := newTimeChart("Demand")
	c.band("Up to the upper bound", point, upper)
	c.series("Demand", demand, ink, plotter.NoStep)
	c.series("Forecast", point, palette[0], plotter.NoStep)
	return c
}

// AddBacktest adds the tables and charts of a backtest over demand.
func (p *Page) AddBacktest(demand series.Series, results []*replay.Accuracy) {
	p.Tables = BacktestTables(results, demand.Step)
	byLead := newChart("Steps ahead", "MAE")
	for k, a := range results {
		var points plotter.XYs
		for i, mae := range a.MAEByLead {
			if !series.IsGap(float64(mae)) {
				points = append(points, plotter.XY{X: float64(i + 1), Y: float64(mae)})
			}
		}
		byLead.line(a.Predictor, points, palette[k%len(palette)], plotter.NoStep)
		p.addForecast(a.Predictor, demand, a.Forecasts, (len(a.MAEByLead)+3)/4)
	}
	byLead.Y.Min = 0
	p.add("Mean absolute error by steps ahead", byLead)
}

// AddSimulation adds the table and charts of a simulation over demand.
func (p *Page) AddSimulation(demand series.Series, fleet replay.Fleet, s *replay.Simulation) {
	p.Lead, p.Tables = s.Verdict, []Table{SimulationTable(s)}
	inPods := func(value func(t int) float64) series.Series {
		out := series.Empty(demand.Start, demand.Step, len(demand.Values))
		for t := range out.Values {
			out.Values[t] = value(t)
		}
		return out
	}
	replicas := func(caption string, policies ...int) {
		c := newTimeChart("Pods")
		c.series("Needed", inPods(func(t int) float64 { return demand.Values[t] / fleet.PerPod }), ink, plotter.NoStep)
		for _, k := range policies {
			o := s.Outcomes()[k]
			c.series(o.Policy, inPods(func(t int) float64 { return float64(o.Ready[t]) }), palette[k], plotter.PostStep)
		}
		p.add(caption, c)
	}
	replicas("Ready replicas under Foresail and the best HPA", 2, 0)
	p.add("Cost against shortage: lower and further left is better", costChart(s))
	p.addForecast("Foresail", demand, s.Forecasts, series.Steps(fleet.Startup, demand.Step))
	replicas("Ready replicas under the HPA at its stated target, and with perfect foresight", 1, 3)
}

func costChart(s *replay.Simulation) chart {
	c := newChart("Replica-hours", "Unserved pod-hours")
	var curve plotter.XYs
	for _, o := range s.Frontier {
		if o.ReplicaHours <= 1.1*max(s.Foresail.ReplicaHours, s.HPA.ReplicaHours, s.TunedHPA.ReplicaHours) {
			curve = append(curve, plotter.XY{X: o.ReplicaHours, Y: o.ShortHours})
		}
	}
	c.line("HPA at other targets", curve, palette[6], plotter.NoStep)
	highest := 0.0
	for k, o := range s.Outcomes() {
		c.dot(o.Policy, plotter.XY{X: o.ReplicaHours, Y: o.ShortHours}, palette[k])
		highest = max(highest, o.ShortHours)
	}
	if highest > 0 {
		c.Y.Max = min(c.Y.Max, 4*highest)
	}
	return c
}
