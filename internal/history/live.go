package history

import (
	"context"
	"fmt"
	"time"

	"github.com/prometheus/common/model"
	corev1 "k8s.io/api/core/v1"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/series"
)

// Usage returns the recent raw samples of every container in a namespace. Where a container has several
// series, from duplicate scrapes or a restart, the one with the newest sample is kept.
func (c *Client) Usage(ctx context.Context, namespace string, resource corev1.ResourceName, now time.Time) (demand.Usage, error) {
	span := demand.UsageSpan(resource, c.options.RateWindow)
	query := fmt.Sprintf("%s[%s]", c.containerSelector(resource, namespace, ""), series.FormatDuration(span))
	value, err := c.instant(ctx, query, now, answerShape{})
	if err != nil {
		return nil, err
	}
	matrix, _ := value.(model.Matrix)
	usage := make(demand.Usage, len(matrix))
	for _, stream := range matrix {
		samples := make([]demand.Sample, 0, len(stream.Values))
		for _, s := range stream.Values {
			if usable(float64(s.Value)) {
				samples = append(samples, demand.Sample{At: s.Timestamp.Time(), Value: float64(s.Value)})
			}
		}
		key := demand.Container{Pod: string(stream.Metric["pod"]), Name: string(stream.Metric["container"])}
		if kept := usage[key]; len(samples) > 0 && (kept == nil || samples[len(samples)-1].At.After(kept[len(kept)-1].At)) {
			usage[key] = samples
		}
	}
	return usage, nil
}

// Value returns the present result of a query, or a gap if it has none.
func (c *Client) Value(ctx context.Context, query string, now time.Time) (float64, error) {
	value, err := c.instant(ctx, query, now, answerShape{series: 1, points: 1})
	if err != nil {
		return series.Gap(), err
	}
	result := series.Gap()
	switch v := value.(type) {
	case *model.Scalar:
		result = float64(v.Value)
	case model.Vector:
		if len(v) > 1 {
			return series.Gap(), errManySeries
		}
		if len(v) == 1 && v[0].Histogram == nil {
			result = float64(v[0].Value)
		}
	default:
		return series.Gap(), errManySeries
	}
	if !usable(result) {
		return series.Gap(), nil
	}
	return result, nil
}
