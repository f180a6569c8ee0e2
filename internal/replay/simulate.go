package replay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/catalog"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/scaling"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/stats"
)

// Fleet is the pods that a simulation scales.
type Fleet struct {
	// Metric says how the operator reads their demand.
	Metric v1alpha1.MetricType
	// PerPod is the demand that one pod serves at most.
	PerPod   float64
	Startup  time.Duration
	Min, Max int32
	Timing   sim.Timing
}

func (f Fleet) needed(demand float64) int32 {
	if series.IsGap(demand) {
		return f.Min
	}
	return int32(stats.Clamp(math.Ceil(demand/f.PerPod-1e-6), float64(f.Min), float64(f.Max)))
}

// startupTicks rounds up, since a pod serves from the first tick at which it is ready.
func (f Fleet) startupTicks() int { return int((f.Startup + f.Timing.Tick - 1) / f.Timing.Tick) }

// Simulation compares Foresail with its alternatives.
type Simulation struct {
	Training
	// ShortagePrice is the cost of a missing pod in idle ones: the price at which the quantile is the best bound.
	ShortagePrice float64 `json:"shortagePrice"`
	Foresail      Outcome `json:"foresail"`
	// NoForecast is Foresail with the predictor LastValue.
	NoForecast Outcome `json:"noForecast"`
	HPA        Outcome `json:"hpa"`
	TunedHPA   Outcome `json:"tunedHPA"`
	Oracle     Outcome `json:"oracle"`
	// TooCoarse is set if the input's rows are further apart than the start-up time.
	TooCoarse bool   `json:"tooCoarse"`
	Verdict   string `json:"verdict"`

	// Timeline has each count that Foresail ordered, from before the test on.
	Timeline []scaling.Change `json:"-"`
	// Frontier is the tuned HPA at every target tried, for the chart of cost against shortage.
	Frontier []Outcome `json:"-"`
	// Forecasts has the one that was made from each step of the test, or nil.
	Forecasts []*forecast.Forecast `json:"-"`
}

// Outcomes lists the policies.
func (s *Simulation) Outcomes() []Outcome {
	return []Outcome{s.Foresail, s.HPA, s.TunedHPA, s.Oracle, s.NoForecast}
}

// Bounds on the work of a simulation, which follows every pod through every tick.
const (
	longestTest = 5 * 365 * series.Day
	mostPods    = 50_000
)

// Simulate replays the test under each policy. hpaTarget is the share of PerPod that the plain HPA aims for.
func Simulate(ctx context.Context, s Setup, fleet Fleet, hpaTarget float64) (*Simulation, error) {
	j, err := newJudge(s, fleet)
	if err != nil {
		return nil, err
	}
	reactive := s
	reactive.Progress = nil
	reactive.Forecast.Roster, err = catalog.Roster(v1alpha1.PredictorSpec{Type: v1alpha1.PredictorLastValue}, s.Forecast.Quantile)
	if err != nil {
		return nil, err
	}

	resolution := s.Demand.Resolution(s.Fine)
	out := &Simulation{ShortagePrice: j.shortagePrice, TooCoarse: resolution > max(fleet.Startup, fleet.Timing.Tick)}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		run, err := operate(ctx, s, j)
		if err != nil {
			return err
		}
		out.Foresail = j.judge("Foresail", run.replicas, run.ready)
		out.Training = run.training
		out.Timeline = run.timeline
		out.Forecasts = run.forecasts
		return nil
	})
	group.Go(func() error {
		run, err := operate(ctx, reactive, j)
		if err != nil {
			return err
		}
		out.NoForecast = j.judge("No forecast", run.replicas, run.ready)
		out.NoForecast.Setting = string(v1alpha1.PredictorLastValue)
		out.Oracle = j.judgeOracle()
		stated := hpaSetting{target: hpaTarget, tolerance: defaultHPATolerance, window: defaultHPAWindow}
		out.HPA = j.judgeHPA("HPA", stated)
		out.TunedHPA, out.Frontier, err = j.tuneHPA(ctx, stated)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	out.Verdict = verdict(out, resolution, fleet.Startup)
	return out, nil
}

func newJudge(s Setup, fleet Fleet) (*judge, error) {
	test := s.Test()
	span := test.End().Sub(test.Start)
	if span > longestTest {
		return nil, fmt.Errorf("the test lasts %s, and the limit is 5 years: pass a later --test-from", series.FormatDuration(span))
	}
	tick := fleet.Timing.Tick
	j := &judge{
		Fleet:         fleet,
		steps:         test,
		ticks:         s.Demand.Refine(s.Fine, test.Start, tick, series.Steps(span, tick)),
		shortagePrice: s.Forecast.Quantile / (1 - s.Forecast.Quantile),
	}
	if series.Observed(test.Values) == 0 || series.Observed(j.ticks.Values) == 0 {
		return nil, errors.New("the test has no step with data: pass an earlier --test-from")
	}
	for _, demand := range s.Demand.Values {
		if pods := fleet.needed(demand); pods > mostPods {
			return nil, fmt.Errorf("the simulation would need %d pods, and the limit is %d: raise --per-pod, or lower --max-replicas", pods, mostPods)
		}
	}
	return j, s.checkHistory()
}
