// Command race puts one recurring load under the real HPA and under Foresail in the kind cluster, and prints how each
// fared, beside what `foresail simulate` predicts. It fails if the replica-seconds are too far from the prediction.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/test/kind"
	"github.com/foresail-dev/foresail/test/kind/traffic"
)

const (
	period = 15 * time.Minute
	busy   = 5 * time.Minute
	// A lane is timed from this long before its first rise.
	runUp = 3 * time.Minute
	// settling is the time to open a site and to train.
	settling = 3 * time.Minute

	hpaTarget    = 70
	mostMismatch = 0.1
)

// lane is one autoscaler's run.
type lane struct {
	name string
	// delay keeps the lanes' peaks apart, so that they do not compete for the machine.
	delay   time.Duration
	install func(context.Context, *kind.Site) error
	// predicted picks the lane's policy.
	predicted func(prediction) predictedOutcome

	timeline   kind.Timeline
	visits     traffic.Tally
	prediction predictedOutcome
}

func main() {
	length := flag.Duration("length", 2*period, "how long each autoscaler runs")
	flag.Parse()
	if err := run(context.Background(), *length); err != nil {
		fmt.Fprintln(os.Stderr, "bench-kind:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, length time.Duration) error {
	c, err := kind.Connect()
	if err != nil {
		return err
	}
	defer c.Close()
	lanes := []*lane{{
		name: "foresail",
		install: func(ctx context.Context, s *kind.Site) error {
			return errors.Join(s.Backfill(ctx), s.AddForecast(ctx, v1alpha1.ModeScale))
		},
		predicted: func(p prediction) predictedOutcome { return p.Foresail },
	}, {
		name:      "hpa",
		delay:     busy,
		install:   func(ctx context.Context, s *kind.Site) error { return s.AddHPA(ctx, hpaTarget) },
		predicted: func(p prediction) predictedOutcome { return p.HPA },
	}}
	start := series.Align(time.Now().Add(settling), time.Minute).Add(time.Minute)
	fmt.Printf("==> Racing until %s\n", start.Add(busy+length).Format(time.TimeOnly))
	group, ctx := errgroup.WithContext(ctx)
	for _, l := range lanes {
		group.Go(func() error { return l.run(ctx, c, start.Add(l.delay), length) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return report(lanes)
}

func (l *lane) run(ctx context.Context, c *kind.Cluster, start time.Time, length time.Duration) error {
	time.Sleep(l.delay)
	wave := traffic.Wave{Low: 0.1, High: 0.3, Period: period, Busy: busy, Rise: start.Add(runUp)}
	site, err := c.Open(ctx, l.name, wave)
	if err != nil {
		return err
	}
	if err := l.install(ctx, site); err != nil {
		return err
	}
	if _, err := site.Watch(ctx, start); err != nil {
		return err
	}
	end := start.Add(length)
	if l.timeline, err = site.Watch(ctx, end); err != nil {
		return err
	}
	if l.visits, err = site.Visits(ctx, start, end); err != nil {
		return err
	}
	if err := site.Remove(ctx); err != nil {
		return err
	}
	both, err := predict(ctx, site, start, end)
	l.prediction = l.predicted(both)
	return err
}

func report(lanes []*lane) error {
	var errs []error
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "\nAutoscaler\tReplica-seconds\tsimulated\tPod starts\tsimulated\tSlow or failed requests\tUnserved demand, simulated")
	for _, l := range lanes {
		measured := l.timeline.ReplicaSeconds()
		predicted := l.prediction.ReplicaHours * time.Hour.Seconds()
		_, _ = fmt.Fprintf(table, "%s\t%.0f\t%.0f\t%d\t%d\t%.2f%%\t%.2f%%\n", // Flush reports a failed write
			l.name, measured, predicted, l.timeline.PodStarts(), l.prediction.PodStarts, 100*l.visits.BadShare(), 100*l.prediction.UnservedShare)
		if mismatch := math.Abs(predicted/measured - 1); !(mismatch <= mostMismatch) {
			errs = append(errs, fmt.Errorf("%s: the simulated replica-seconds are off by %.1f%%", l.name, 100*mismatch))
		}
	}
	return errors.Join(append(errs, table.Flush())...)
}
