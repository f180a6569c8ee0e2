package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/foresail-dev/foresail/internal/replay"
	"github.com/foresail-dev/foresail/internal/report"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/stats"
	"github.com/foresail-dev/foresail/internal/units"
)

type simulateFlags struct {
	replayFlags
	fleet     replay.Fleet
	perPod    string
	hpaTarget float64
	timeline  string
}

func newSimulate() *cobra.Command {
	var f simulateFlags
	f.input.byMinute = true
	cmd := &cobra.Command{
		Use:   "simulate [FILE]",
		Short: "Replay a history in a simulated cluster, under Foresail, HPA and an oracle",
		Example: `  foresail simulate --example --report example.html
  foresail simulate --prometheus-url http://localhost:9090 --workload shop/Deployment/web --per-pod 500m --startup 2m`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	f.register(cmd, "predictor")
	flags := cmd.Flags()
	flags.StringVar(&f.perPod, "per-pod", "", "most demand that one pod serves, such as 500m or 2Gi (default: a twentieth of the usual peak)")
	flags.Var(duration(&f.fleet.Startup, 5*time.Minute), "startup", "time from ordering a pod until it serves")
	flags.Int32Var(&f.fleet.Min, "min-replicas", 1, "fewest replicas")
	flags.Int32Var(&f.fleet.Max, "max-replicas", 1000, "most replicas")
	flags.Float64Var(&f.hpaTarget, "hpa-target", 70, "target of the plain HPA, in percent of --per-pod")
	flags.StringVar(&f.table, "decisions", "", "write Foresail's replicas at the end of each step to this CSV file")
	flags.StringVar(&f.timeline, "timeline", "", "write each change of Foresail's replicas to this CSV file")
	return cmd
}

func (f *simulateFlags) check() error {
	switch {
	case len(f.predictors) > 1:
		return errors.New("simulate takes one --predictor; backtest compares several")
	case f.fleet.Min < 1 || f.fleet.Max < f.fleet.Min:
		return errors.New("--min-replicas must be at least 1, and at most --max-replicas")
	case !(f.hpaTarget >= 1 && f.hpaTarget <= 100):
		return errors.New("--hpa-target must be from 1 to 100")
	case f.perPod == "":
		return nil
	}
	if f.fleet.PerPod = units.ParseQuantity(f.perPod); !(f.fleet.PerPod > 0) || series.IsGap(f.fleet.PerPod) {
		return fmt.Errorf("--per-pod is %q, but must be an amount above zero, such as 50, 500m or 2Gi", f.perPod)
	}
	return nil
}

// assumePerPod sizes pods from the history before the test.
func (f *simulateFlags) assumePerPod(j *job) {
	const podsAtPeak = 20
	before := slices.DeleteFunc(slices.Clone(j.Demand.Values[:j.TestFrom]), series.IsGap)
	if f.fleet.PerPod = units.Parse(fmt.Sprintf("%.2g", stats.Quantile(before, 0.99)/podsAtPeak)); !(f.fleet.PerPod > 0) {
		f.fleet.PerPod = 1
	}
	j.trace.Notes = append(j.trace.Notes, fmt.Sprintf("One pod is assumed to serve %s; pass --per-pod for yours.", units.Number(f.fleet.PerPod)))
}

func (f *simulateFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.check(); err != nil {
		return err
	}
	j, err := f.prepare(cmd, args, f.fleet.Startup, f.timeline)
	if err != nil {
		return err
	}
	if f.perPod == "" {
		f.assumePerPod(j)
	}
	f.fleet.Metric = f.metric(j.trace.Name).Type
	f.fleet.Timing = sim.DefaultTiming()
	f.fleet.Timing.Window = stats.Clamp(f.input.prometheus.RateWindow, 2*f.fleet.Timing.Scrape, time.Hour)
	update, wipe := progress(cmd, "Simulating")
	j.Forecast.Roster = j.choices[0].roster
	j.Progress = update
	result, err := replay.Simulate(cmd.Context(), j.Setup, f.fleet, f.hpaTarget/100)
	wipe()
	if err != nil {
		return err
	}
	j.noteTraining(j.choices[0].spec.Type, result.Training)
	manifest, err := f.manifest(j, result, cmd.Flags().Changed("max-replicas"))
	if err != nil {
		return err
	}

	input := j.summary()
	if err := errors.Join(
		writeFile(f.table, func(w io.Writer) error { return report.WriteDecisions(w, j.Test(), result.Foresail) }),
		writeFile(f.timeline, func(w io.Writer) error { return report.WriteTimeline(w, j.from, result.Timeline) }),
		writeFile(f.report, func(w io.Writer) error {
			page := report.Page{Title: "Simulation of " + input.Name, Subtitle: input.span(), Notes: input.Notes, Manifest: manifest}
			page.AddSimulation(j.Test(), f.fleet, result)
			return page.WriteHTML(w)
		}),
	); err != nil {
		return err
	}
	if f.format == "json" {
		return printJSON(cmd, struct {
			Input inputSummary `json:"input"`
			*replay.Simulation
			Manifest string `json:"manifest"`
		}{input, result, manifest})
	}
	if err := printTables(cmd, input, report.SimulationTable(result)); err != nil {
		return err
	}
	cmd.Printf("\n%s\n\n%s", result.Verdict, manifest)
	return nil
}
