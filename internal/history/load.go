package history

import (
	"context"
	"math"
	"time"

	promv1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

const (
	// chunkSteps is well under Prometheus's limit of 11,000 points, and keeps each query short.
	chunkSteps = 2016
	// A chunk that fails is halved, down to leastChunkSteps.
	leastChunkSteps = 16
)

// Download is a load of history in progress. It goes from the newest steps to the oldest, so that a store of old
// data that is down costs only that.
type Download struct {
	client *Client
	query  string
	// single is set for a user's query, which gives no count of pods.
	single bool
	step   time.Duration
	// The steps in [from, to) are yet to be loaded, chunk at a time.
	from, to time.Time
	chunk    int
}

// NewDownload prepares to load the steps in [from, to), which are step boundaries.
func (c *Client) NewDownload(source Source, from, to time.Time, step time.Duration) *Download {
	d := &Download{client: c, query: source.Query, single: source.Query != "", step: step, from: from, to: to, chunk: chunkSteps}
	if !d.single {
		d.query = c.workloadQueryText(source, step)
	}
	return d
}

func (d *Download) stepsLeft() int { return int(d.to.Sub(d.from) / d.step) }

// Done reports whether no step is left.
func (d *Download) Done() bool { return d.stepsLeft() <= 0 }

// Next sends one query, and returns its steps. After a failure that a smaller chunk may avoid, it returns no steps
// and no error.
func (d *Download) Next(ctx context.Context) (demand.Record, error) {
	n := min(d.chunk, d.stepsLeft())
	record := demand.NewRecord(d.to.Add(-time.Duration(n)*d.step), d.step, n)
	err := d.fill(ctx, record)
	switch {
	case err == nil:
		d.to = record.Start
		return record, nil
	case n > leastChunkSteps && mayBeTooLarge(err) && ctx.Err() == nil:
		d.chunk = max(n/2, leastChunkSteps)
		return demand.Record{}, nil
	default:
		return demand.Record{}, err
	}
}

func (d *Download) fill(ctx context.Context, record demand.Record) error {
	shape := answerShape{series: 2, points: len(record.Total)}
	// A step is evaluated at its end, and both ends of a range are included.
	value, err := d.client.over(ctx, d.query, promv1.Range{Start: record.Time(1), End: record.End(), Step: d.step}, shape)
	if err != nil {
		return err
	}
	if err := place(record, value, d.single); err != nil {
		return err
	}
	for i, pods := range record.Pods {
		if !d.single && !(pods > 0) {
			record.Total[i] = float32(series.Gap())
		}
	}
	return nil
}

// Load returns the steps in [from, to). With an error it still returns those that came before the failure.
func (c *Client) Load(ctx context.Context, source Source, from, to time.Time, step time.Duration) (demand.Record, error) {
	record := demand.NewRecord(from, step, int(to.Sub(from)/step))
	for d := c.NewDownload(source, from, record.End(), step); !d.Done(); {
		chunk, err := d.Next(ctx)
		if err != nil {
			return record.Slice(d.stepsLeft(), len(record.Total)), err
		}
		copy(record.Total[d.stepsLeft():], chunk.Total)
		copy(record.Pods[d.stepsLeft():], chunk.Pods)
	}
	return record, nil
}

var errManySeries = &Error{Reason: "InvalidQuery", Summary: "the query must give one series; wrap it in sum()"}

// place files samples under the step whose end is nearest to their own timestamp, which some stores shift.
func place(record demand.Record, value model.Value, single bool) error {
	matrix, isMatrix := value.(model.Matrix)
	if !isMatrix || single && len(matrix) > 1 {
		return errManySeries
	}
	for _, stream := range matrix {
		column := record.Total
		if !single && stream.Metric[podsLabel] != "" {
			column = record.Pods
		}
		for _, sample := range stream.Values {
			i := int(math.Round(float64(sample.Timestamp.Time().Sub(record.Start))/float64(record.Step))) - 1
			if v := float64(sample.Value); i >= 0 && i < len(column) && usable(v) {
				column[i] = float32(v)
			}
		}
	}
	return nil
}

// usable refuses what cannot be demand, NaN included.
func usable(v float64) bool { return v >= 0 && v <= math.MaxFloat32 }
