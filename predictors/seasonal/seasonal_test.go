package seasonal

import (
	"testing"

	"github.com/foresail-dev/foresail/internal/example"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/predictors"
)

func TestSeesTheMorningComingAndOutvotesOneOutage(t *testing.T) {
	surge := 9*fixture.Day + example.SurgeHour*12
	history := fixture.Example(10 * fixture.Day)
	for i := surge - fixture.Day - 6; i < surge-fixture.Day+24; i++ {
		history.Values[i] = 0 // yesterday's outage
	}
	known := history.Head(surge - 3)
	model, err := New().Fit(t.Context(), predictors.Task{History: known, Horizon: 12})
	if err != nil {
		t.Fatal(err)
	}
	for i, got := range model.Predict(known) {
		want := history.Values[len(known.Values)+i]
		fixture.Near(t, "the forecast", got, want, 0.2*want)
	}
}

func BenchmarkFit(b *testing.B) {
	task := predictors.Task{History: fixture.Example(21 * fixture.Day), Horizon: 12}
	for b.Loop() {
		if _, err := New().Fit(b.Context(), task); err != nil {
			b.Fatal(err)
		}
	}
}
