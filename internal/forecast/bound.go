package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// A margin above the point forecast can take several shapes. Each is a guess at what makes errors large.
const (
	byJumpiness = iota
	byLevel
	byEnvelope // only where the roster has one
	shapes
)

// bound turns a point forecast into an upper bound. It blends the shapes by their recent pinball loss, and
// corrects the size by every hit and miss (adaptive conformal inference). All of it comes from unseen data.
type bound struct {
	// Sizes scales each shape to the quantile, by lead. Losses has the same layout.
	Sizes  [][]float64
	Losses blend
	// Gain is the factor that coverage has called for, by lead.
	Gain []float64
	// Alarm is the share of misses in the last few steps. It widens the far leads, whose own misses are
	// reported too late to help.
	Alarm float64
}

const (
	// gainRate is the rate at a lead of twelve steps. Nearer leads learn more slowly: their misses come singly and
	// not in runs, so each says less, and a restless gain there would cost replicas.
	gainRate         = 0.2
	minGain, maxGain = 0.6, 6.0
	alarmSteps       = 4
	alarmWeight      = 5
)

// shape returns a margin as a fixed part, and a unit for calibration to size.
func (b *ballot) shape(kind, lead int, point float64) (fixed, unit float64) {
	switch {
	case kind == byLevel: // as an HPA would: a share on top of the recent peak
		level := max(point, b.recentPeak)
		return level - point, level
	case kind == byEnvelope && b.envelope != nil:
		return 0, max(b.envelope[lead]-point, 0.1*b.jumpiness[lead])
	default:
		return 0, b.jumpiness[lead]
	}
}

// margins returns each shape's margin.
func (b *bound) margins(ballot *ballot, lead int, point float64) []float64 {
	margins := make([]float64, len(b.Sizes))
	for kind, sizes := range b.Sizes {
		fixed, unit := ballot.shape(kind, lead, point)
		margins[kind] = fixed + sizes[lead]*unit
	}
	return margins
}

// unseenFactor limits the bound, over the point forecast, where it passes all demand that has been seen. The idle
// usage of pods that a wider one ordered would raise demand, and with it the next bound, without end.
const unseenFactor = 1.5

func (b *bound) upper(ballot *ballot, point []float64, weights [][]float64) []float64 {
	upper := make([]float64, len(point))
	for lead, p := range point {
		alarm := 1 + alarmWeight*b.Alarm*float64(lead)/float64(max(len(point), 12))
		margin := b.Gain[lead] * alarm * floats.Dot(weights[lead], b.margins(ballot, lead, p))
		upper[lead] = min(p+margin, max(ballot.highest, unseenFactor*p))
	}
	return upper
}

// outcome is what came of one lead of a bound.
type outcome struct {
	lead                 int
	point, upper, actual float64
}

func (b *bound) learn(ballot *ballot, o outcome, quantile, rate float64) {
	b.learnLosses(ballot, o, quantile, rate)
	missed := 0.0
	if o.actual > o.upper {
		missed = 1
	}
	b.Alarm += (missed - b.Alarm) / float64(alarmSteps*len(b.Gain))
	speed := gainRate * math.Pow(float64(min(o.lead+1, 12))/12, 0.6)
	b.Gain[o.lead] = stats.Clamp(b.Gain[o.lead]*math.Exp(speed*(missed-(1-quantile))), minGain, maxGain)
}

func (b *bound) learnLosses(ballot *ballot, o outcome, quantile, rate float64) {
	for kind, margin := range b.margins(ballot, o.lead, o.point) {
		over := o.actual - o.point - margin
		b.Losses.note(kind, o.lead, max(quantile*over, (quantile-1)*over), rate)
	}
}

const (
	// eventSteps is about how many origins one change of level spoils.
	eventSteps = 24
	// eventFactor leaves the errors of an ordinary load alone.
	eventFactor = 4
)

// mostFromOneEvent bounds a size by the ratios that are left without the worst event. Among few origins, one
// change of level would set the size, and keep the bound at many times the demand until the next audition.
// It overwrites the ratios.
func mostFromOneEvent(ratios []float64, origins int) float64 {
	for i, ratio := range ratios {
		ratios[i] = math.Abs(ratio)
	}
	return eventFactor * stats.Quantile(ratios, max(0.5, 1-eventSteps/float64(origins)))
}

// calibrate fits a bound, of the first n shapes, to the held-back errors of the given points.
func calibrate(trials []trial, points [][]float64, quantile float64, n int) bound {
	horizon := len(points[0])
	// needed returns the size that a shape needs to reach the quantile, pooled with the neighbouring leads to steady it.
	needed := func(lead int, fallback float64, shape func(i, lead int) (fixed, unit float64)) float64 {
		var ratios []float64
		reach := min((lead+1)/3, 4)
		for near := lead - reach; near < min(horizon, lead+reach+1); near++ {
			for i, t := range trials {
				fixed, unit := shape(i, near)
				if ratio := (t.actual[near] - points[i][near] - fixed) / unit; !series.IsGap(ratio) {
					ratios = append(ratios, ratio)
				}
			}
		}
		if len(ratios) < 8 {
			return fallback
		}
		size := stats.Quantile(ratios, min(1, quantile*(1+1/float64(len(ratios)))))
		return max(1e-4, min(size, mostFromOneEvent(ratios, len(trials))))
	}

	b := bound{Losses: emptyBlend(n, horizon), Gain: make([]float64, horizon)}
	for kind := range n {
		sizes, size := make([]float64, horizon), [shapes]float64{byJumpiness: 3, byLevel: 0.2, byEnvelope: 1}[kind]
		for lead := range sizes {
			if kind != byEnvelope { // which is a quantile already
				size = needed(lead, size, func(i, lead int) (float64, float64) { return trials[i].shape(kind, lead, points[i][lead]) })
			}
			sizes[lead] = size
		}
		b.Sizes = append(b.Sizes, sizes)
	}
	counts := make([]float64, horizon)
	eachOutcome(trials, func(i, lead int, actual float64) {
		counts[lead]++
		b.learnLosses(trials[i].ballot, outcome{lead: lead, point: points[i][lead], actual: actual}, quantile, 1/counts[lead])
	})
	weights := b.Losses.weights()
	for lead := range b.Gain {
		b.Gain[lead] = stats.Clamp(needed(lead, 1, func(i, lead int) (float64, float64) {
			return 0, floats.Dot(weights[lead], b.margins(trials[i].ballot, lead, points[i][lead]))
		}), 0.8, 1.5)
	}
	return b
}
