package cli

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/catalog"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/replay"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/trace"
)

// replayFlags are common to backtest and simulate.
type replayFlags struct {
	input                 inputFlags
	predictors            []string
	form                  string
	settings              map[string]string
	horizon, history      time.Duration
	quantile              float64
	testFrom, timeZone    string
	seed                  uint64
	format, report, table string // the last is --forecasts or --decisions
}

func (f *replayFlags) register(cmd *cobra.Command, predictorHelp string) {
	f.input.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.predictors, "predictor", []string{"Auto"}, fmt.Sprintf("%s, from %v", predictorHelp, catalog.Types()))
	flags.StringVar(&f.form, "form", "standard", "standard, or paper for a model as it was published")
	flags.StringToStringVar(&f.settings, "set", nil, "predictor settings, named as in the spec, such as hidden=64,layers=2")
	flags.Var(duration(&f.horizon, spec.DefaultHorizon), "horizon", "how far to look ahead")
	flags.Var(duration(&f.history, spec.DefaultHistory), "history", "how much of the past the models learn from")
	flags.Float64Var(&f.quantile, "quantile", spec.DefaultQuantile, "share of the time that demand should stay under the upper bound")
	flags.StringVar(&f.testFrom, "test-from", "", "start of the test, in RFC 3339 (default: the last fifth)")
	flags.StringVar(&f.timeZone, "time-zone", "UTC", "zone of the workload's days, and of times that name none")
	flags.Uint64Var(&f.seed, "seed", 1, "seed of all training")
	flags.StringVarP(&f.format, "output", "o", "table", "table or json")
	flags.StringVar(&f.report, "report", "", "write an HTML report to this file")
}

// choice is a predictor as the flags configure it.
type choice struct {
	spec   v1alpha1.PredictorSpec
	roster forecast.Roster
}

func (f *replayFlags) choices() ([]choice, error) {
	settings := map[string]string{}
	maps.Copy(settings, f.settings)
	if strings.EqualFold(f.form, "paper") {
		settings["form"] = "Paper"
	} else if !strings.EqualFold(f.form, "standard") {
		return nil, fmt.Errorf("--form is %q, but must be standard or paper", f.form)
	}
	var choices []choice
	used := len(settings) == 0
	for _, name := range f.predictors {
		kind, err := catalog.ParseType(name)
		if err != nil {
			return nil, fmt.Errorf("--predictor: %w", err)
		}
		c := choice{spec: v1alpha1.PredictorSpec{Type: kind}}
		if catalog.HasSettings(kind) {
			if c.spec, err = catalog.Spec(kind, settings); err != nil {
				return nil, fmt.Errorf("--set: %w", err)
			}
			used = true
		}
		if c.roster, err = catalog.Roster(c.spec, f.quantile); err != nil {
			return nil, fmt.Errorf("--set: %w", err)
		}
		choices = append(choices, c)
	}
	switch {
	case len(choices) == 0:
		return nil, errors.New("--predictor is empty")
	case !used:
		return nil, errors.New("--form paper and --set need a --predictor other than Auto, Seasonal and LastValue")
	}
	return choices, nil
}

// job is a replay that is ready to run, but for the roster.
type job struct {
	replay.Setup
	trace   *trace.Trace
	choices []choice
	// from is --test-from, which may lie within the step before the first that is scored.
	from time.Time
}

// prepare checks everything that can be checked before the long part begins.
func (f *replayFlags) prepare(cmd *cobra.Command, args []string, startup time.Duration, moreOutputs ...string) (*job, error) {
	if f.format != "table" && f.format != "json" {
		return nil, fmt.Errorf("--output is %q, but must be table or json", f.format)
	}
	if !(f.quantile >= 0.5 && f.quantile <= 0.999) {
		return nil, fmt.Errorf("--quantile is %v, but must be from 0.5 to 0.999", f.quantile)
	}
	if f.horizon <= 0 {
		return nil, errors.New("--horizon must be above zero")
	}
	zone, err := time.LoadLocation(f.timeZone)
	if err != nil {
		return nil, fmt.Errorf("--time-zone: %w", err)
	}
	j := &job{}
	if j.choices, err = f.choices(); err != nil {
		return nil, err
	}
	if err := checkOutputs(args, append(moreOutputs, f.table, f.report)...); err != nil {
		return nil, err
	}
	if j.trace, err = f.input.load(cmd, args, zone, startup); err != nil {
		return nil, err
	}
	step := j.trace.Step
	j.Setup = replay.Setup{
		Demand: j.trace.Series, Fine: j.trace.Fine, Related: j.trace.Related, Zone: zone,
		HistorySteps: min(series.Steps(f.history, step), spec.MaxHistorySteps),
		Forecast:     forecast.Config{Horizon: series.Steps(max(f.horizon, startup), step), Quantile: f.quantile, Seed: f.seed},
	}
	if j.Forecast.Horizon > spec.MaxHorizonSteps {
		return nil, fmt.Errorf("the horizon is %d steps, and the limit is %d: shorten --horizon, or raise --step", j.Forecast.Horizon, spec.MaxHorizonSteps)
	}
	if j.HistorySteps < 2*forecast.MinSteps {
		return nil, fmt.Errorf("--history must be at least %d steps", 2*forecast.MinSteps)
	}
	if j.from, err = f.testStart(j.Demand, zone); err != nil {
		return nil, err
	}
	j.TestFrom = j.Demand.Index(j.from.Add(step - 1))
	return j, nil
}

func (f *replayFlags) testStart(demand series.Series, zone *time.Location) (time.Time, error) {
	if f.testFrom == "" {
		return demand.Time(len(demand.Values) * 4 / 5), nil
	}
	from, err := spec.ParseTime(f.testFrom, zone)
	if err != nil {
		return time.Time{}, fmt.Errorf("--test-from: %w", err)
	}
	if !from.After(demand.Start) || from.After(demand.Time(len(demand.Values)-1)) {
		return time.Time{}, fmt.Errorf("--test-from must lie within the history, and leave a whole step to test; the history runs from %s to %s",
			demand.Start.Format(time.RFC3339), demand.End().Format(time.RFC3339))
	}
	return from, nil
}

// inputSummary describes a replay's history.
type inputSummary struct {
	Name     string    `json:"name"`
	Start    time.Time `json:"start"`
	End      time.Time `json:"end"`
	TestFrom time.Time `json:"testFrom"`
	Step     string    `json:"step"`
	Steps    int       `json:"steps"`
	Gaps     int       `json:"gaps"`
	Notes    []string  `json:"notes,omitempty"`
}

func (j *job) summary() inputSummary {
	d := j.Demand
	return inputSummary{
		Name: j.trace.Name, Start: d.Start, End: d.End(), TestFrom: d.Time(j.TestFrom), Step: series.FormatDuration(d.Step),
		Steps: len(d.Values), Gaps: len(d.Values) - series.Observed(d.Values), Notes: j.trace.Notes,
	}
}

func (s inputSummary) span() string {
	return fmt.Sprintf("%d steps of %s from %s, tested from %s on.", s.Steps, s.Step, s.Start.Format(time.RFC3339), s.TestFrom.Format(time.RFC3339))
}

// noteTraining says what was in use, where that is not simply the predictor asked for.
func (j *job) noteTraining(asked v1alpha1.PredictorType, t replay.Training) {
	if t.InUse == "" {
		j.trace.Notes = append(j.trace.Notes, "The test ended before a model was trained.")
	} else if t.InUse != string(asked) {
		j.trace.Notes = append(j.trace.Notes, fmt.Sprintf("At the end, %s was using %s.", asked, t.InUse))
	}
	if t.Trouble != "" {
		j.trace.Notes = append(j.trace.Notes, fmt.Sprintf("A simpler or earlier model stood in at times, because of %s.", t.Trouble))
	}
}
