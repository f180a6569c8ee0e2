package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/example"
	"github.com/foresail-dev/foresail/internal/history"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/internal/trace"
)

// inputFlags say where a replay's history comes from.
type inputFlags struct {
	file       trace.Options
	prometheus history.Options
	example    bool

	query, workload, metric, container string
	span                               time.Duration
	target                             workloadName
	// byMinute asks for a row a minute, where the source lets us choose.
	byMinute bool
}

// workloadName is a parsed --workload.
type workloadName struct{ namespace, kind, name string }

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.prometheus = history.DefaultOptions()
	addPrometheusFlags(flags, &f.prometheus)
	flags.StringVar(&f.file.Column, "column", "", "column of demand, by name or number; needed if there are several")
	flags.StringVar(&f.file.TimeColumn, "time-column", "", "column of times, if it is not found")
	flags.StringVar(&f.file.Series, "series", "", "series to read, by name or a part of it; needed if there are several")
	flags.StringArrayVar(&f.file.Channels, "channel", nil, "another column for WETformer to learn from; may be repeated")
	flags.StringVar(&f.file.DateOrder, "date-order", "", "dmy or mdy, for dates such as 01/02/2027")
	flags.StringVar(&f.file.Decimal, "decimal", "", "point or comma, for numbers such as 1,234")
	flags.Var(duration(&f.file.DefaultStep, spec.DefaultStep), "step", "length of a step; without times in the file, the distance between rows")
	flags.BoolVar(&f.example, "example", false, "use a generated trace")
	flags.StringVar(&f.query, "query", "", "PromQL that gives one series of demand")
	flags.StringVar(&f.workload, "workload", "", "NAMESPACE/KIND/NAME, whose usage is read from Prometheus")
	flags.StringVar(&f.metric, "metric", "cpu", "cpu or memory, with --workload")
	flags.StringVar(&f.container, "container", "", "count only this container, with --workload")
	flags.Var(duration(&f.span, 4*series.Week), "span", "how far back to read from Prometheus")
}

// load reads the history. Pods count from the age of startup on.
func (f *inputFlags) load(cmd *cobra.Command, args []string, zone *time.Location, startup time.Duration) (*trace.Trace, error) {
	step := f.file.DefaultStep
	if step < time.Second || step%time.Second != 0 || step > series.Week {
		return nil, errors.New("--step must be whole seconds, from 1s to 1w")
	}
	given := []bool{len(args) > 0, f.example, f.query != "", f.workload != ""}
	switch sources := len(slices.DeleteFunc(given, func(set bool) bool { return !set })); {
	case sources > 1:
		return nil, errors.New("give only one of FILE, --example, --query and --workload")
	case f.example:
		const span = 3 * series.Week
		if span/step > trace.MaxSteps {
			return nil, errors.New("--step is too short for the example")
		}
		start := time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC)
		resolution := f.resolution(step)
		return averaged("a generated example", example.Demand(start, resolution, int(span/resolution), 1), step), nil
	case f.query != "" || f.workload != "":
		return f.fetch(cmd, step, startup)
	case f.prometheus.URL != "":
		return nil, errors.New("--prometheus-url needs --query or --workload")
	case sources == 0 && isTerminal(cmd.InOrStdin()):
		return nil, errors.New("give a FILE, --example, or --prometheus-url with --query or --workload")
	}

	if f.file.Zone = zone; cmd.Flags().Changed("step") {
		f.file.Step = step
	}
	source, label := cmd.InOrStdin(), "standard input (give a FILE, --example or --prometheus-url otherwise)"
	if len(args) > 0 && args[0] != "-" {
		file, err := os.Open(args[0])
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source, label = file, args[0]
	}
	t, err := trace.Read(source, f.file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", label, err)
	}
	return t, nil
}

func (f *inputFlags) fetch(cmd *cobra.Command, step, startup time.Duration) (*trace.Trace, error) {
	if f.span < step || f.span/step > trace.MaxSteps {
		return nil, fmt.Errorf("--span must be from 1 to %d steps", trace.MaxSteps)
	}
	client, err := history.NewClient(f.prometheus)
	if err != nil {
		return nil, err
	}
	source := history.Source{Query: f.query}
	if f.workload != "" {
		if source, err = f.parseWorkload(startup); err != nil {
			return nil, err
		}
	} else if f.prometheus.Matchers != "" {
		if source.Query, err = client.Confine(f.query, ""); err != nil {
			return nil, err
		}
	}
	end := demand.NewestStepEnd(time.Now(), step, client.RateWindow())
	resolution := f.resolution(step)
	if f.span/resolution > trace.MaxSteps {
		resolution = step
	}
	record, err := client.Load(cmd.Context(), source, end.Add(-f.span/step*step), end, resolution)
	if err != nil {
		return nil, err
	}
	loaded := series.Series{Start: record.Start, Step: resolution, Values: record.Load(0, record.Start, len(record.Total))}.Trim()
	name := cmp.Or(f.query, f.metric+" of "+f.workload)
	if len(loaded.Values) == 0 {
		return nil, fmt.Errorf("there are no samples of %s in the last %s: check the names, and that Prometheus scrapes them",
			name, series.FormatDuration(f.span))
	}
	return averaged(name, loaded, step), nil
}

// resolution returns the time between the rows to generate or to fetch.
func (f *inputFlags) resolution(step time.Duration) time.Duration {
	if f.byMinute && step%time.Minute == 0 {
		return time.Minute
	}
	return step
}

// averaged returns rows as a trace of the given step, which is theirs or a multiple of it.
func averaged(name string, rows series.Series, step time.Duration) *trace.Trace {
	t := &trace.Trace{Name: name, Series: rows}
	if rows.Step < step {
		t.Series = rows.Coarsen(step)
		t.Fine = rows.Rows()
	}
	t.Notes = trace.DescribeGaps(t.Series)
	return t
}

func (f *inputFlags) parseWorkload(startup time.Duration) (history.Source, error) {
	selection := demand.Selection{Resource: corev1.ResourceName(strings.ToLower(f.metric)), Container: f.container}
	if selection.Resource != corev1.ResourceCPU && selection.Resource != corev1.ResourceMemory {
		return history.Source{}, fmt.Errorf("--metric is %q, but must be cpu or memory", f.metric)
	}
	parts := strings.Split(f.workload, "/")
	if len(parts) != 3 || slices.Contains(parts, "") {
		return history.Source{}, errors.New("--workload must be NAMESPACE/KIND/NAME, such as shop/Deployment/web")
	}
	for _, kind := range []string{"Deployment", "StatefulSet", "Rollout", "ReplicaSet"} {
		if naming, _ := history.NamingOf(kind); strings.EqualFold(kind, parts[1]) {
			f.target = workloadName{namespace: parts[0], kind: kind, name: parts[2]}
			return history.Source{
				Namespace: parts[0],
				Owners:    []history.Owner{{Name: parts[2], Naming: naming}},
				Past:      demand.Past{Selection: selection, Warmup: startup, ReadyAfter: startup},
			}, nil
		}
	}
	return history.Source{}, fmt.Errorf(
		"--workload takes a Deployment, StatefulSet, Rollout or ReplicaSet; for a %s, use --query", parts[1])
}
