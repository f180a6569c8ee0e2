package features

import (
	"slices"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

const (
	profileDays  = 14
	profileWeeks = 3
	profileHours = 24
)

// profile is what earlier cycles say about one step. A field is a gap where they say nothing.
// "Bump" is a value less the mean of the hour around it: the part that a smooth curve misses.
type profile struct {
	tag int // the step's index plus one; zero marks an unused slot

	hours                                                   [profileHours]float64 // each earlier hour
	hourRecent, hourLevel, hourBump, hourHigh, hourMovement float64

	days, daysNear, daysWide                        [profileDays]float64 // each earlier day: as it was, and smoothed
	dayRaw, dayLevel, dayBump, dayHigh, dayMovement float64

	weeks                        [profileWeeks]float64
	weekLevel, weekWide, weekRaw float64
}

// profile returns the profile of step i, which may lie up to a horizon beyond the origin.
// The result stays valid while only steps near the same origin are asked for.
func (f *Frame) profile(i int) *profile {
	i = max(i, 0)
	p := &f.profiles[i%len(f.profiles)]
	if p.tag != i+1 {
		p.tag = i + 1
		f.fillHourly(p, i)
		f.fillDaily(p, i)
		f.fillWeekly(p, i)
	}
	return p
}

func (f *Frame) fillHourly(p *profile, i int) {
	var rawSpace, bumpSpace [profileHours]float64
	raw, bumps, rises := rawSpace[:0], bumpSpace[:0], 0.0
	first := (f.stage.Horizon + f.hour - 1) / f.hour
	for k := range profileHours {
		j := i - (first+k)*f.hour
		p.hours[k] = f.at(j)
		if v := p.hours[k]; !series.IsGap(v) {
			raw, rises = append(raw, v), rises+max(0, or(v-f.at(j-1), 0))
			bumps = append(bumps, v-f.mean(j-f.hour+1, j))
		}
	}
	p.hourRecent = stats.Median(raw[:min(3, len(raw))])
	p.hourLevel = stats.Median(raw[:min(9, len(raw))])
	p.hourHigh = stats.Quantile(raw, 0.9)
	p.hourMovement = rises / float64(len(raw))
	p.hourBump = stats.TrimmedMean(bumps)
}

func (f *Frame) fillDaily(p *profile, i int) {
	var rawSpace, levelSpace, bumpSpace, moveSpace [profileDays]float64
	raw, levels, bumps, moves := rawSpace[:0], levelSpace[:0], bumpSpace[:0], moveSpace[:0]
	for k := range profileDays {
		j := f.clock.daysBefore(i, f.firstDay+k)
		p.days[k], p.daysNear[k], p.daysWide[k] = f.at(j), f.mean(j-f.near, j+f.near), f.mean(j-f.wide, j+f.wide)
		bumps = appendObserved(bumps, f.at(j)-p.daysWide[k])
		moves = appendObserved(moves, f.movement(j-1, j+1, maxSamples))
		if k < 7 {
			raw, levels = appendObserved(raw, f.at(j)), appendObserved(levels, p.daysNear[k])
		}
	}
	p.dayRaw, p.dayLevel = stats.Median(raw), stats.TrimmedMean(levels)
	p.dayBump, p.dayMovement = stats.TrimmedMean(bumps), stats.TrimmedMean(moves)
	p.dayHigh = series.Gap()
	if len(raw) > 0 {
		p.dayHigh = slices.Max(raw)
	}
}

// fillWeekly lets the daily profile stand in for no week at all, and break the tie between two.
func (f *Frame) fillWeekly(p *profile, i int) {
	var rawSpace, levelSpace, wideSpace [profileWeeks + 1]float64
	raw, levels, wides := rawSpace[:0], levelSpace[:0], wideSpace[:0]
	first := (f.firstDay + 6) / 7
	for k := range profileWeeks {
		j := f.clock.daysBefore(i, 7*(first+k))
		p.weeks[k] = f.at(j)
		raw = appendObserved(raw, p.weeks[k])
		levels = appendObserved(levels, f.mean(j-f.near, j+f.near))
		wides = appendObserved(wides, f.mean(j-f.wide, j+f.wide))
	}
	if len(raw)%2 == 0 {
		raw, levels, wides = appendObserved(raw, p.dayRaw), appendObserved(levels, p.dayLevel), appendObserved(wides, p.dayLevel)
	}
	p.weekRaw, p.weekLevel, p.weekWide = stats.Median(raw), stats.Median(levels), stats.Median(wides)
}

// Usual returns a low and the middle level of step i on the last seven days, or gaps with under three days.
// One odd day does not move the middle, and the low level is the lowest but one from five days on.
func (f *Frame) Usual(i int) (low, middle float64) {
	var levelSpace, lowSpace [7]float64
	levels, lows := levelSpace[:0], lowSpace[:0]
	for k := range 7 {
		j := f.clock.daysBefore(i, f.firstDay+k)
		level := f.mean(j-f.near, j+f.near)
		levels = appendObserved(levels, level)
		// Smoothing would hide a fall that comes at the same time every day.
		lows = appendObserved(lows, min(level, or(f.at(j), level)))
	}
	if len(levels) < 3 {
		return series.Gap(), series.Gap()
	}
	slices.Sort(levels)
	slices.Sort(lows)
	return lows[len(lows)/5], levels[len(levels)/2]
}
