package features

import (
	"math"
	"slices"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

const (
	// Linear is the number of features that are changes from the last value, in units of the origin's scale.
	// They come first in a row, and suit a linear model.
	Linear = originLinear + targetLinear
	// Risks is the number of features that come next, in the same unit. None is negative, and each is a reason to
	// expect a larger error: how jumpy the load is, and how high it has been.
	Risks = originRisks + targetRisks
	// Width is the length of a whole row. It ends with the level, the lead and the clock.
	Width = Linear + Risks + 5

	originLinear, targetLinear = 22, 18
	originRisks, targetRisks   = 13, 4

	recentSteps = 12
)

// Origin is what is known at one step.
type Origin struct {
	// Index is the step within the history.
	Index int
	// Last is the newest observed value.
	Last float64
	// Scale is the size of a usual change. It is zero only if the history holds nothing but zeros.
	Scale float64

	frame      *Frame
	level      float64 // the last few steps' mean
	recentMove float64
	calmMove   float64 // as recentMove, but blind to a lone spike
	dayMove    float64
	likeness   [profileDays]float64 // how well each earlier day matches today so far
	linear     [originLinear]float32
	risks      [originRisks]float32
}

// Origin returns the features at step t. Some step up to t must be observed.
func (f *Frame) Origin(t int) Origin {
	var lags [6]float64
	series.Window(lags[:], f.values, t)
	last := lags[5]
	o := Origin{frame: f, Index: t, Last: last, level: (lags[3] + lags[4] + last) / 3}
	o.dayMove = or(f.movement(t-max(f.day, maxSamples)+1, t, 6*maxSamples), 0)
	o.recentMove = or(f.movement(t-23, t, maxSamples), o.dayMove)
	o.calmMove = or(f.medianMovement(t-23, t, 1), o.recentMove)
	o.Scale = 0.6*o.recentMove + 0.4*o.dayMove + f.stage.Floor
	o.compareDays()

	now := f.profile(t)
	dayMedian := f.median(t-f.day+1, t)
	o.relative(o.linear[:],
		lags[4]-last, lags[3]-last, lags[2]-last, lags[1]-last,
		f.mean(t-7, t)-last, f.mean(t-11, t)-last, f.mean(t-23, t)-last, f.mean(t-47, t)-last,
		f.median(t-2, t)-last, f.median(t-6, t)-last, f.median(t-15, t)-last, f.median(t-71, t)-last,
		dayMedian-last,
		now.hourBump, now.dayBump, now.hourLevel-last,
		now.dayRaw-last, now.dayLevel-last, now.weekLevel-last,
		o.aboveProfile(3), o.aboveProfile(recentSteps), o.aboveHourly(recentSteps),
	)

	high, low := last, last
	if recent := f.sample(t-recentSteps+1, t); len(recent) > 0 {
		high, low = slices.Max(recent), slices.Min(recent)
	}
	excess := last - f.median(t-15, t)
	o.relative(o.risks[:],
		high-last, last-low, max(0, excess), max(0, -excess), max(0, stats.Quantile(f.sample(t-f.day+1, t), 0.95)-last),
		math.Abs(last-lags[4]), f.movement(t-3, t, maxSamples), f.movement(t-11, t, maxSamples), o.dayMove,
		o.calmMove, f.medianMovement(t-47, t, 1), f.medianMovement(t-11, t, 2), min(last/50, 20*o.Scale),
	)
	return o
}

// relative stores values in units of the scale. What is unknown becomes "no change".
func (o *Origin) relative(dst []float32, values ...float64) {
	const limit = 1e6 // keeps squares within float32
	inverse := 1 / o.Scale
	for i, v := range values {
		dst[i] = float32(stats.Clamp(or(v*inverse, 0), -limit, limit))
	}
}

// Changes stores how far each value lies from the last one, in units of the scale.
func (o *Origin) Changes(dst []float32, values []float64) {
	for i, v := range values {
		o.relative(dst[i:], v-o.Last)
	}
}

// aboveProfile returns how far the last n steps lay above the daily profile.
func (o *Origin) aboveProfile(n int) float64 {
	return o.meanExcess(n, func(p *profile) float64 { return p.dayLevel })
}

// aboveHourly returns how far the last n steps lay above the same minutes of earlier hours.
func (o *Origin) aboveHourly(n int) float64 {
	return o.meanExcess(n, func(p *profile) float64 { return p.hourLevel })
}

func (o *Origin) meanExcess(n int, expected func(*profile) float64) float64 {
	excess := o.frame.scratch[:0]
	for i := max(0, o.Index-n+1); i <= o.Index; i++ {
		excess = appendObserved(excess, o.frame.values[i]-expected(o.frame.profile(i)))
	}
	return stats.TrimmedMean(excess)
}

// compareDays weighs each earlier day by how closely its last six hours match today's. That tells holidays from
// working days without a calendar. Early in the day little differs yet, so weekends and weekdays also prefer their kind.
func (o *Origin) compareDays() {
	f := o.frame
	const hours = 6
	var today [hours]float64
	for k := range today {
		today[k] = f.mean(o.Index-k*f.hour-f.near*2, o.Index-k*f.hour)
	}
	for day := range o.likeness {
		then := f.clock.daysBefore(o.Index, f.firstDay+day)
		distance, n := 0.0, 0.0
		for k, value := range today {
			if d := value - f.mean(then-k*f.hour-f.near*2, then-k*f.hour); !series.IsGap(d) {
				distance, n = distance+math.Abs(d), n+1
			}
		}
		closeness := o.Scale / (distance/n + 0.3*o.Scale)
		if o.likeness[day] = or(closeness*closeness, 0); f.clock.weekend(then) != f.clock.weekend(o.Index) {
			o.likeness[day] /= 8
		}
	}
}

// Row fills dst, of length Linear or Width, with the features for the step that lies lead steps ahead.
func (o *Origin) Row(dst []float32, lead int) {
	f, target := o.frame, o.Index+lead
	now, then := f.profile(o.Index), f.profile(target)
	usual, alike := o.dailyChange(&now.daysNear, &then.daysNear)
	usualWide, alikeWide := o.dailyChange(&now.daysWide, &then.daysWide)
	growth := stats.Clamp(or(o.level/now.dayLevel, 1), 0.2, 5)

	copy(dst, o.linear[:])
	o.relative(dst[originLinear:],
		then.hourRecent-o.Last, then.hourLevel-o.Last, then.hourBump,
		then.dayRaw-o.Last, then.dayLevel-o.Last, then.dayBump,
		usual, alike, usualWide, alikeWide, (growth-1)*usualWide, then.daysNear[0]-now.daysNear[0],
		then.weekRaw-o.Last, then.weekLevel-o.Last, then.weekWide-now.weekWide,
		f.sureChange(now.hours[:], then.hours[:]), f.sureChange(now.days[:], then.days[:]), f.sureChange(now.weeks[:], then.weeks[:]),
	)
	if len(dst) == Linear {
		return
	}
	copy(dst[Linear:], o.risks[:])
	o.relative(dst[Linear+originRisks:], max(0, then.hourHigh-o.Last), max(0, then.dayHigh-o.Last), then.dayMovement, then.hourMovement)
	moment := dst[Linear+Risks:]
	moment[0] = float32(math.Asinh(or(o.Last/f.stage.Floor, 0)))
	moment[1] = float32(lead) / float32(f.stage.Horizon)
	moment[2] = float32(f.clock.phase(target, series.Day/24))
	moment[3] = float32(f.clock.phase(target, series.Day))
	if moment[4] = 0; f.clock.weekend(target) {
		moment[4] = 1
	}
}

// dailyChange returns how demand moved between two times of day: on a usual day, and on days like today.
func (o *Origin) dailyChange(from, to *[profileDays]float64) (usual, alike float64) {
	changes := o.frame.scratch[:0]
	for day := range from {
		changes = appendObserved(changes, to[day]-from[day])
	}
	if len(changes) == 0 {
		return 0, 0
	}
	usual = stats.TrimmedMean(changes) // sorts them
	cut := min(1, (len(changes)-1)/2)
	low, high := changes[cut], changes[len(changes)-1-cut]
	sum, weight := 0.0, 0.0
	for day, likeness := range o.likeness {
		if change := to[day] - from[day]; !series.IsGap(change) {
			sum, weight = sum+likeness*stats.Clamp(change, low, high), weight+likeness
		}
	}
	return usual, sum / weight
}

// sureChange returns the part of a change that at least three cycles in four agree on. Noise makes a model
// discount the other profiles. This one is zero under noise, so a leap that comes every time counts in full.
func (f *Frame) sureChange(from, to []float64) float64 {
	changes, rises := f.scratch[:0], 0
	for k := range from {
		if changes = appendObserved(changes, to[k]-from[k]); to[k] > from[k] {
			rises++
		}
	}
	if len(changes) < 2 || 4*rises > len(changes) && 4*rises < 3*len(changes) {
		return 0
	}
	slices.Sort(changes)
	n := len(changes)
	low, middle, high := changes[n/4], changes[n/2], changes[n-1-n/4]
	return math.Copysign(max(0, math.Abs(middle)-(high-low)), middle)
}

// Jumpiness returns the size of change to expect lead steps ahead: larger when the load has been jumpy,
// and at times of day when it usually is.
func (o *Origin) Jumpiness(lead int) float64 {
	f := o.frame
	latest := or(f.movement(o.Index-5, o.Index, maxSamples), o.recentMove)
	usual := or(f.profile(o.Index+lead).dayMovement, o.recentMove)
	return 0.15*latest + 0.1*o.recentMove + 0.35*o.calmMove + 0.1*o.dayMove + 0.3*usual + f.stage.Floor/2
}

// Change returns the observed change lead steps ahead in units of the scale, or a gap. It is the one method
// that reads past the origin: its result is a training target, never an input.
func (o *Origin) Change(lead int) float64 {
	if o.Index+lead >= len(o.frame.values) {
		return series.Gap()
	}
	change := o.frame.values[o.Index+lead] - o.Last
	if change == 0 {
		return 0
	}
	return change / o.Scale
}

// Value is the inverse of Change. Demand is never negative.
func (o *Origin) Value(change float64) float64 { return max(0, o.Last+change*o.Scale) }
