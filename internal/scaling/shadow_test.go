package scaling

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/peak"
)

const tick = 15 * time.Second

var someTerms = Terms{Policy: Policy{Min: 1, Max: 100, Quantile: 0.95}, PerPod: 1, Startup: time.Minute, Beat: time.Minute}

// shadowed returns the bounds of a tracker that has seen nothing but demand of 40 pods.
func shadowed(t *testing.T, order, keep float64) peak.Bounds {
	t.Helper()
	tracker := peak.New(0.95, fixture.Step)
	tracker.Observe(peak.Reading{At: noon, Demand: 40}, tick)
	b, ok := tracker.Forecast(peak.Question{Now: noon, Lead: time.Minute, PerPod: 1})
	if !ok {
		t.Fatal("there are no bounds")
	}
	b.Order.Level, b.Order.Error = order, 4
	b.Keep.Level, b.Keep.Error = keep, 4
	return b
}

// leanAfter runs the shadows for two hours, and returns the last bounds.
func leanAfter(s *Shadows, bounds func(int) peak.Bounds, demand func(int) float64) (b peak.Bounds) {
	for i := range 480 {
		now := noon.Add(time.Duration(i) * tick)
		s.Charge(peak.Reading{At: now, Demand: demand(i)}, someTerms)
		b = s.Decide(now, bounds(i), demand(i), someTerms)
	}
	return b
}

func TestShadowsLeanTowardWhatHasBeenCheapest(t *testing.T) {
	fixed := func(int) peak.Bounds { return shadowed(t, 44, 44) }
	if b := leanAfter(new(Shadows), fixed, func(int) float64 { return 40 }); b.Order.Level > 42.1 {
		t.Errorf("pods stand idle, and the bound is %v", b.Order.Level)
	}
	bursts := func(i int) float64 { return 40 + 6*float64(i%8/7) }
	if b := leanAfter(new(Shadows), fixed, bursts); b.Order.Level < 44.5 && b.Keep.Level < 44.5 {
		t.Errorf("pods are short, and the bounds are %+v", b)
	}
	flapping := func(i int) peak.Bounds { return shadowed(t, 44+4*float64(i%2), 44) }
	if b := leanAfter(new(Shadows), flapping, func(int) float64 { return 40 }); b.Keep.Level < 46 {
		t.Errorf("pods are started over and over, and the bound for keeping them is %v", b.Keep.Level)
	}
}

func TestAShadowPaysForAPodFromItsOrderAndIsServedAfterItsStartup(t *testing.T) {
	var s Shadows
	for i, level := range []float64{40, 50, 50, 50, 50, 50, 50} {
		now := noon.Add(time.Duration(i) * tick)
		s.Decide(now, shadowed(t, level, level), 0, someTerms)
		s.Charge(peak.Reading{At: now, Demand: map[bool]float64{true: 40, false: 50}[i < 2]}, someTerms)
	}
	// Ten pods start, and for a minute they are both idle and missing.
	const unshifted = shadowCount / 2
	fixture.Near(t, "the cost", s.Costs()[unshifted], 10*startPrice+10+10*19, 0.5)
}

func TestOnlySoundCostsAreRestored(t *testing.T) {
	sound := slices.Repeat([]float64{7}, shadowCount)
	var s Shadows
	for _, costs := range [][]float64{sound, nil, {1}, append(sound[1:], math.NaN()), append(sound[1:], -1)} {
		if s.Restore(costs); !slices.Equal(s.Costs(), sound) {
			t.Errorf("after %v: %v", costs, s.Costs())
		}
	}
}
