package forecast

import (
	"math"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// bound is the margin above a point forecast. Its shape follows the moment; its size is calibrated on errors
// made on unseen data, and then corrected by every hit and miss (adaptive conformal inference).
type bound struct {
	// Spread turns jumpiness into a margin, by lead.
	Spread []float64
	// Gain is the factor that coverage has called for, by lead.
	Gain []float64
}

const (
	envelopeShare    = 0.6
	gainRate         = 0.04
	minGain, maxGain = 0.3, 4.0
)

func (b *bound) margin(lead int, point float64, ballot *ballot, useEnvelope bool) float64 {
	margin := b.Spread[lead] * ballot.jumpiness[lead]
	if useEnvelope && ballot.envelope != nil {
		margin += envelopeShare * (max(ballot.envelope[lead]-point, 0) - margin)
	}
	return b.Gain[lead] * margin
}

func (b *bound) upper(point []float64, ballot *ballot, useEnvelope bool) []float64 {
	upper := make([]float64, len(point))
	for lead, p := range point {
		upper[lead] = p + b.margin(lead, p, ballot, useEnvelope)
	}
	return upper
}

func (b *bound) learn(lead int, covered bool, quantile float64) {
	push := quantile
	if covered {
		push--
	}
	b.Gain[lead] = stats.Clamp(b.Gain[lead]*math.Exp(gainRate*push), minGain, maxGain)
}

// calibrate fits a bound to the held-back errors of the given points.
func calibrate(trials []trial, points [][]float64, quantile float64, useEnvelope bool) bound {
	horizon := len(points[0])
	b := bound{Spread: make([]float64, horizon), Gain: make([]float64, horizon)}
	// needed returns the quantile of error over unit, pooled with the neighbouring leads to steady it.
	needed := func(lead int, unit func(i, lead int) float64, fallback float64) float64 {
		var ratios []float64
		for near := lead - (lead+1)/3; near < min(horizon, lead+(lead+1)/3+1); near++ {
			for i, t := range trials {
				if ratio := (t.actual[near] - points[i][near]) / unit(i, near); !series.IsGap(ratio) {
					ratios = append(ratios, ratio)
				}
			}
		}
		if len(ratios) < 8 {
			return fallback
		}
		return stats.Quantile(ratios, min(1, quantile*(1+1/float64(len(ratios)))))
	}
	spread := 3.0
	for lead := range horizon {
		spread = max(0.05, needed(lead, func(i, lead int) float64 { return trials[i].jumpiness[lead] }, spread))
		b.Spread[lead], b.Gain[lead] = spread, 1
	}
	gains := make([]float64, horizon)
	for lead := range gains {
		gain := needed(lead, func(i, lead int) float64 { return b.margin(lead, points[i][lead], trials[i].ballot, useEnvelope) }, 1)
		gains[lead] = stats.Clamp(gain, 0.7, 1.5)
	}
	b.Gain = gains
	return b
}
