package replay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
)

// Outcome is how one policy fared. Steps that are gaps count toward nothing but scaling events.
type Outcome struct {
	Policy string `json:"policy"`
	// Setting describes an HPA's target and window.
	Setting      string  `json:"setting,omitempty"`
	ReplicaHours float64 `json:"replicaHours"`
	// IdleHours and ShortHours are pod-hours paid for and unused, and needed but not ready.
	IdleHours  float64 `json:"idlePodHours"`
	ShortHours float64 `json:"unservedPodHours"`
	// Unserved is the share of all demand, and TimeShort the share of steps with any.
	Unserved      Figure `json:"unservedShare"`
	TimeShort     Figure `json:"timeShortShare"`
	ScalingEvents int    `json:"scalingEvents"`
	// The three figures of the LoadDynamics experiment, in which each needed pod is a job that takes one step:
	// the mean shares by which ready pods fall short of and exceed the jobs, and the mean time until a step's
	// jobs are all done, when a job without a pod waits for one to start.
	UnderProvisioning Figure `json:"underProvisioningRate"`
	OverProvisioning  Figure `json:"overProvisioningRate"`
	TurnaroundSeconds Figure `json:"jobTurnaroundSeconds"`
	// Loss is IdleHours plus ShortHours at the shortage price.
	Loss float64 `json:"loss"`

	Replicas, Ready []int32 `json:"-"`
}

// Simulation compares Foresail with its alternatives.
type Simulation struct {
	Training
	// ShortagePrice is the cost of a missing pod in idle ones: the price at which the quantile is the best bound.
	ShortagePrice float64 `json:"shortagePrice"`
	Foresail      Outcome `json:"foresail"`
	HPA           Outcome `json:"hpa"`
	TunedHPA      Outcome `json:"tunedHPA"`
	Oracle        Outcome `json:"oracle"`
	Verdict       string  `json:"verdict"`

	// Frontier is the tuned HPA at every target tried, for the chart of cost against shortage.
	Frontier  []Outcome            `json:"-"`
	Forecasts []*forecast.Forecast `json:"-"`
}

// Outcomes lists the four policies.
func (s *Simulation) Outcomes() []Outcome { return []Outcome{s.Foresail, s.HPA, s.TunedHPA, s.Oracle} }

const defaultHPAWindow = 5 * time.Minute

// Simulate replays the test under each policy. hpaTarget is the share of PerPod that the plain HPA aims for.
func Simulate(ctx context.Context, s Setup, fleet Fleet, hpaTarget float64) (*Simulation, error) {
	w := &world{Fleet: fleet, demand: s.Test(), shortagePrice: s.Forecast.Quantile / (1 - s.Forecast.Quantile)}
	if series.Observed(w.demand.Values) == 0 {
		return nil, errors.New("the test has no step with data: pass an earlier --test-from")
	}
	forecasts, training, err := s.walk(ctx)
	if err != nil {
		return nil, err
	}
	w.initial = w.bounded(s.Demand.Values[series.LastObserved(s.Demand.Values[:s.TestFrom])] / fleet.PerPod)
	if fleet.Startup > 0 {
		w.startupSteps = series.Steps(fleet.Startup, w.demand.Step)
	}
	out := &Simulation{
		Training: training, ShortagePrice: w.shortagePrice, Forecasts: forecasts,
		Foresail: w.judge("Foresail", w.foresail(forecasts)),
		HPA:      w.judgeHPA("HPA", hpaTarget, defaultHPAWindow),
		Oracle:   w.judge("Oracle", w.oracle()),
	}
	out.TunedHPA, out.Frontier = w.tuneHPA(out.HPA)
	out.Verdict = verdict(out, w.demand.End().Sub(w.demand.Start))
	return out, nil
}

// tuneHPA picks, in hindsight, the target and window with the least loss.
func (w *world) tuneHPA(stated Outcome) (best Outcome, frontier []Outcome) {
	best = stated
	for _, minutes := range []time.Duration{0, 5, 15, 30, 60} {
		var curve []Outcome
		improved := false
		for percent := 20; percent <= 100; percent += 2 {
			o := w.judgeHPA("", float64(percent)/100, minutes*time.Minute)
			if o.Loss <= best.Loss {
				best, improved = o, true
			}
			o.Replicas, o.Ready = nil, nil
			curve = append(curve, o)
		}
		if improved || frontier == nil {
			frontier = curve
		}
	}
	best.Policy = "Tuned HPA"
	return best, frontier
}

func (w *world) judgeHPA(policy string, target float64, window time.Duration) Outcome {
	o := w.judge(policy, w.hpa(target, window))
	o.Setting = fmt.Sprintf("%.0f%%, %s window", 100*target, series.FormatDuration(window))
	return o
}

func (w *world) judge(policy string, replicas []int32) Outcome {
	o := Outcome{Policy: policy, Replicas: replicas, Ready: w.ready(replicas)}
	hours, needed := w.demand.Step.Hours(), 0.0
	var timeShort, under, over, turnaround mean
	for t, demand := range w.demand.Values {
		if t > 0 && replicas[t] != replicas[t-1] {
			o.ScalingEvents++
		}
		if series.IsGap(demand) {
			continue
		}
		need, ready := demand/w.PerPod, float64(o.Ready[t])
		jobs := math.Ceil(need - 1e-6)
		o.ReplicaHours += float64(replicas[t]) * hours
		o.IdleHours += (float64(replicas[t]) - min(need, ready)) * hours
		needed += need * hours
		wait := time.Duration(0)
		if timeShort.add(0); jobs > ready {
			o.ShortHours += (need - ready) * hours
			timeShort.sum, wait = timeShort.sum+1, w.Startup
		}
		if jobs > 0 {
			under.add(max(0, jobs-ready) / jobs)
			over.add(max(0, ready-jobs) / jobs)
			turnaround.add((w.demand.Step + wait).Seconds())
		}
	}
	o.Unserved, o.TimeShort = Figure(o.ShortHours/needed), Figure(timeShort.value())
	o.UnderProvisioning, o.OverProvisioning, o.TurnaroundSeconds = Figure(under.value()), Figure(over.value()), Figure(turnaround.value())
	o.Loss = o.IdleHours + w.shortagePrice*o.ShortHours
	return o
}

// worthInstalling is the share of the tuned HPA's loss under which a new operator is worth its upkeep.
const worthInstalling = 0.95

func verdict(s *Simulation, tested time.Duration) string {
	ours, tuned := s.Foresail, s.TunedHPA
	var text string
	switch ratio := ours.Loss / tuned.Loss; {
	case ratio < worthInstalling:
		text = fmt.Sprintf("Foresail is worth it for this workload: its loss is %.0f%% lower than that of the best HPA (%s), "+
			"with %.4g idle pod-hours against %.4g, and %.3g unserved against %.3g.",
			100*(1-ratio), tuned.Setting, ours.IdleHours, tuned.IdleHours, ours.ShortHours, tuned.ShortHours)
	case ratio > 1/worthInstalling && tuned.Loss > 0:
		text = fmt.Sprintf("HPA is enough for this workload: tuned in hindsight (%s), its loss is %.0f%% lower than Foresail's.",
			tuned.Setting, 100*(1-1/ratio))
	default:
		text = fmt.Sprintf("HPA is enough for this workload: tuned in hindsight (%s), it does about as well as Foresail.", tuned.Setting)
	}
	if s.Oracle.ShortHours > 0 {
		text += " Demand outgrew --max-replicas at times, which no policy can mend."
	}
	if tested < series.Day {
		text += " The test covers less than a day, so take this as a first hint."
	}
	return text
}
