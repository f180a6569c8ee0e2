package features

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

func berlin(t testing.TB) *time.Location {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

// Training reads features from a whole history, and forecasting from one that ends at the origin.
func TestFeaturesNeverReadPastTheOrigin(t *testing.T) {
	zone := berlin(t)
	rapid.Check(t, func(t *rapid.T) {
		step := rapid.SampledFrom([]time.Duration{7 * time.Minute, 20 * time.Minute, time.Hour, series.Day}).Draw(t, "step")
		stage := Stage{Horizon: rapid.IntRange(1, 288).Draw(t, "horizon"), Floor: 0.1}
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		whole := fixture.Generate(1200, func(i int) float64 {
			if i > 0 && random.IntN(10) == 0 {
				return series.Gap()
			}
			return random.Float64()
		})
		whole.Start, whole.Step, whole.Zone = time.Date(2026, time.March, 24, 0, 0, 0, 0, time.UTC), step, zone
		at := rapid.IntRange(0, 1199).Draw(t, "origin")
		frame := stage.Frame(whole)
		frame.Origin(max(0, at-1)) // leaves something in the frame's cache
		inTraining, inUse := frame.Origin(at), stage.Frame(whole.Head(at+1)).Origin(at)
		got, want := make([]float32, Width), make([]float32, Width)
		for lead := 1; lead <= stage.Horizon; lead++ {
			inTraining.Row(got, lead)
			inUse.Row(want, lead)
			if !slices.Equal(got, want) || inTraining.Jumpiness(lead) != inUse.Jumpiness(lead) {
				t.Fatalf("lead %d differs:\n%v\n%v", lead, got, want)
			}
		}
	})
}

func TestSeasonsFollowTheLocalClockOverShortAndLongDays(t *testing.T) {
	zone := berlin(t)
	for name, change := range map[string]time.Time{
		"23 hours": time.Date(2026, time.March, 29, 9, 0, 0, 0, zone),
		"25 hours": time.Date(2026, time.October, 25, 9, 0, 0, 0, zone),
	} {
		steps := series.Empty(change.AddDate(0, 0, -8), fixture.Step, 9*fixture.Day)
		for i := range steps.Values {
			if steps.Values[i] = 1; steps.Time(i).In(zone).Hour() == 9 {
				steps.Values[i] = 10
			}
		}
		frame := NewStage(steps.Values, 12).Frame(predictors.History{Start: steps.Start, Step: steps.Step, Values: steps.Values, Zone: zone})
		for offset, want := range map[time.Duration]float64{-30 * time.Minute: 1, 30 * time.Minute: 10, 90 * time.Minute: 1} {
			if got := frame.profile(steps.Index(change.Add(offset))).dayRaw; got != want {
				t.Errorf("%s: the profile %v from 09:00 is %v, want %v", name, offset, got, want)
			}
		}
	}
}

func TestClocksThatJumpByMoreThanAnHourReadNothingAhead(t *testing.T) {
	for name, jump := range map[string]time.Time{
		"Antarctica/Troll": time.Date(2026, time.March, 29, 1, 0, 0, 0, time.UTC),
		"Pacific/Apia":     time.Date(2011, time.December, 30, 10, 0, 0, 0, time.UTC),
	} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		history := fixture.Example(4 * fixture.Day)
		history.Start = jump.Add(-3 * series.Day)
		history.Zone = zone
		stage := Stage{Horizon: 268, Floor: 0.1}
		row := make([]float32, Width)
		for steps := 2 * fixture.Day; steps < len(history.Values); steps += 12 {
			origin := stage.Frame(history.Head(steps)).Origin(steps - 1)
			origin.Row(row, stage.Horizon) // panics on a step past the origin
			if slices.ContainsFunc(row, func(v float32) bool { return series.IsGap(float64(v)) }) {
				t.Fatalf("%s: after %d steps the features are %v", name, steps, row)
			}
		}
	}
}
