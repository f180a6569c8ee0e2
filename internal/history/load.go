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

// chunkSteps is well under Prometheus's limit of 11,000 points, and keeps each query short.
const chunkSteps = 2016

// Load returns the steps in [from, to), which are step boundaries. It loads the newest first, and with
// an error still returns those that came before the failure, so a store of old data that is down costs only that.
func (c *Client) Load(ctx context.Context, source Source, from, to time.Time, step time.Duration) (demand.Record, error) {
	record, query := demand.NewRecord(from, step, int(to.Sub(from)/step)), source.Query
	if query == "" {
		query = c.newWorkloadQuery(source, step).String()
	}
	var failure error
	for last := len(record.Total) - 1; last >= 0 && failure == nil; last -= chunkSteps {
		// A step is evaluated at its end, and both ends of a range are included.
		first := max(0, last-chunkSteps+1)
		value, err := c.over(ctx, query, promv1.Range{Start: record.Time(first + 1), End: record.Time(last + 1), Step: step})
		if err == nil {
			err = place(record, first, last, value, source.Query != "")
		}
		if err != nil {
			record, failure = record.Tail(len(record.Total)-last-1), err
		}
	}
	for i, pods := range record.Pods {
		if source.Query == "" && !(pods > 0) {
			record.Total[i] = float32(series.Gap())
		}
	}
	return record, failure
}

var errManySeries = &Error{Reason: "InvalidQuery", Summary: "the query must give one series; wrap it in sum()"}

// place files samples under the step whose end is nearest to their own timestamp, which some stores shift.
func place(record demand.Record, first, last int, value model.Value, single bool) error {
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
			if v := float64(sample.Value); i >= first && i <= last && usable(v) {
				column[i] = float32(v)
			}
		}
	}
	return nil
}

// usable refuses what cannot be demand, NaN included.
func usable(v float64) bool { return v >= 0 && v <= math.MaxFloat32 }
