package scaling

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foresail-dev/foresail/internal/series"
)

var anyAmount = rapid.OneOf(rapid.Float64Range(0, 200), rapid.SampledFrom([]float64{0, -1, 1e300, math.NaN(), math.Inf(1), math.Inf(-1)}))

var anyMetric = rapid.Custom(func(t *rapid.T) Metric {
	m := Metric{
		Name: "m", PerPod: rapid.SampledFrom([]float64{0, 1e-300, 0.4, 1, 50}).Draw(t, "perPod"), Present: anyAmount.Draw(t, "present"),
		Doubt: rapid.SampledFrom([]string{"", "", "stale"}).Draw(t, "doubt"),
		Raw:   Raw{Usage: anyAmount.Draw(t, "usage"), Target: 1, Growth: Growth{GrowthState(rapid.IntRange(0, 1).Draw(t, "state")), rapid.Int32Range(0, 5).Draw(t, "throttled")}},
	}
	if rapid.Bool().Draw(t, "trained") {
		m.Forecast = ahead(rapid.SliceOfN(anyAmount, 1, 6).Draw(t, "need")...)
	}
	if rapid.Bool().Draw(t, "watched") {
		m.Peak = peaks(anyAmount.Draw(t, "order"), anyAmount.Draw(t, "keep"), anyAmount.Draw(t, "error"))
	}
	return m
})

var anyRules = rapid.Custom(func(t *rapid.T) Rules {
	limit := rapid.Custom(func(t *rapid.T) RateLimit {
		return RateLimit{Value: rapid.Int32Min(1).Draw(t, "value"), Percent: rapid.Bool().Draw(t, "percent"), Period: time.Minute}
	})
	return Rules{
		Window: time.Duration(rapid.IntRange(0, 600).Draw(t, "window")) * time.Second, Tolerance: rapid.Float64Range(0, 0.5).Draw(t, "tolerance"),
		Limits: rapid.SliceOfN(limit, 0, 2).Draw(t, "limits"), Strictest: rapid.Bool().Draw(t, "strictest"), Disabled: rapid.Bool().Draw(t, "off"),
	}
})

func TestInvariantsHoldWhateverTheDataSays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		policy := Policy{Min: rapid.Int32Range(1, 20).Draw(t, "min"), Behavior: Behavior{Down: anyRules.Draw(t, "down")}}
		policy.Max = rapid.Int32Range(policy.Min, 300).Draw(t, "max")
		policy.Quantile = rapid.Float64Range(0.5, 0.999).Draw(t, "quantile")
		freeToRise := rapid.Bool().Draw(t, "free to rise")
		if !freeToRise {
			policy.Behavior.Up = anyRules.Draw(t, "up")
		}
		var d Decider
		s := Situation{Now: noon, Current: rapid.Int32Range(0, 400).Draw(t, "current"), Startup: 4 * time.Minute}
		for range 20 {
			s.Metrics = rapid.SliceOfN(anyMetric, 1, 3).Draw(t, "metrics")
			got := d.Decide(policy, s).Replicas
			if got < policy.Min || got > policy.Max {
				t.Fatalf("%d is outside the bounds", got)
			}
			for _, m := range s.Metrics {
				doubtful := m.Doubt != "" || series.IsGap(m.Present) || m.Peak == nil || m.PerPod == 0
				if doubtful && got < min(s.Current, policy.Max) {
					t.Fatalf("scaled down from %d to %d on doubtful data", s.Current, got)
				}
				if got < min(s.Current, policy.Max) && float64(got) < m.Raw.Usage-1e-5 {
					t.Fatalf("scaled down from %d to %d under a usage of %v", s.Current, got, m.Raw.Usage)
				}
				if m.PerPod == 0 || series.IsGap(m.Present) {
					continue
				}
				needed := min(m.Present/m.PerPod-1e-5, float64(policy.Max))
				tooFew := float64(got) < needed-0.5 || 1.1*float64(got) < needed
				if freeToRise && tooFew || got < s.Current && float64(got) < needed {
					t.Fatalf("%d replicas are below the %v that present demand needs", got, needed)
				}
			}
			d.Scaled(s.Now, s.Current, got)
			s.Now, s.Current = s.Now.Add(30*time.Second), got
		}
	})
}
