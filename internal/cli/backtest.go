package cli

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/foresail-dev/foresail/internal/replay"
	"github.com/foresail-dev/foresail/internal/report"
)

func newBacktest() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "backtest [FILE]",
		Short: "Compare predictors on a history",
		Example: `  foresail backtest --example --predictor Seasonal,ELMEnsemble
  foresail backtest usage.csv --column cpu --report accuracy.html`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return backtest(cmd, args, &f) },
	}
	f.register(cmd, "predictors to compare")
	cmd.Flags().StringVar(&f.table, "forecasts", "", "write every forecast to this CSV file; later predictors go to FILE-PREDICTOR.csv")
	return cmd
}

func backtest(cmd *cobra.Command, args []string, f *replayFlags) error {
	j, err := f.prepare(cmd, args, 0)
	if err != nil {
		return err
	}
	paths, extension := make([]string, len(j.choices)), filepath.Ext(f.table)
	for i, c := range j.choices {
		if paths[i] = f.table; i > 0 && f.table != "" {
			paths[i] = fmt.Sprintf("%s-%s%s", strings.TrimSuffix(f.table, extension), c.spec.Type, extension)
		}
	}
	if err := checkOutputs(args, paths...); err != nil {
		return err
	}

	var results []*replay.Accuracy
	for i, c := range j.choices {
		update, wipe := progress(cmd, string(c.spec.Type))
		j.Forecast.Roster, j.Progress = c.roster, update
		result, err := replay.Backtest(cmd.Context(), string(c.spec.Type), j.Setup)
		if wipe(); err != nil {
			return err
		}
		if err := writeFile(paths[i], func(w io.Writer) error { return report.WriteForecasts(w, result.Forecasts) }); err != nil {
			return err
		}
		j.noteTraining(c.spec.Type, result.Training)
		results = append(results, result)
	}

	input := j.summary()
	if err := writeFile(f.report, func(w io.Writer) error {
		page := report.Page{Title: "Backtest of " + input.Name, Subtitle: input.span(), Notes: input.Notes}
		page.AddBacktest(j.Test(), results)
		return page.WriteHTML(w)
	}); err != nil {
		return err
	}
	if f.format == "json" {
		return printJSON(cmd, struct {
			Input      inputSummary       `json:"input"`
			Predictors []*replay.Accuracy `json:"predictors"`
		}{input, results})
	}
	return printTables(cmd, input, report.BacktestTables(results, j.Demand.Step)...)
}
