// Package example generates a made-up trace of a web service's CPU demand, for trying things out.
package example

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// SurgeHour is the hour, in UTC, at which demand leaps every day.
const SurgeHour = 9

// Demand returns n steps in cores: a daily wave, quieter weekends, a surge each morning, a job on each hour,
// and noise that lingers.
func Demand(start time.Time, step time.Duration, n int, seed uint64) series.Series {
	random := rand.New(rand.NewPCG(seed, 9))
	s := series.Empty(start.UTC(), step, n)
	memory, drift := math.Exp(-step.Hours()/2), 0.0
	for i := range s.Values {
		t := s.Time(i).Add(step / 2)
		hour := t.Sub(series.Align(t, series.Day)).Hours()
		wave := 3 + 3*math.Cos(2*math.Pi*(hour-15)/24)
		if t.Weekday() == time.Saturday || t.Weekday() == time.Sunday {
			wave *= 0.6
		}
		level := 2 + wave
		if hour >= SurgeHour {
			level += 6 * math.Exp(-(hour-SurgeHour)/1.5)
		}
		if t.Minute() >= 30 && t.Minute() < 35 {
			level += 1.2
		}
		drift = memory*drift + math.Sqrt(1-memory*memory)*random.NormFloat64()
		s.Values[i] = level * math.Exp(0.05*drift+0.025*random.NormFloat64())
	}
	return s
}
