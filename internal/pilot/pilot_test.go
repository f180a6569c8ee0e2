package pilot_test

import (
	"slices"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/demand"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
)

func newPilot(t testing.TB, fields string) *pilot.Pilot {
	t.Helper()
	return pilot.New(simtest.Settings(t, fields))
}

func trainAll(t testing.TB, p *pilot.Pilot) {
	t.Helper()
	for p.Due() != forecast.NoWork {
		job := p.Job()
		if err := job.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		p.Adopt(job)
	}
}

// withHistory returns a trained pilot that has the given values for every metric.
func withHistory(t testing.TB, fields string, values []float64) *pilot.Pilot {
	t.Helper()
	p := newPilot(t, fields)
	record := demand.NewRecord(fixture.Monday, p.Settings().Step, len(values))
	for i, v := range values {
		record.Total[i], record.Pods[i] = float32(v), 3
	}
	p.Ingest(slices.Repeat([]demand.Record{record}, len(p.Settings().Metrics)))
	trainAll(t, p)
	return p
}

func TestOldGapsAreLookedForAgain(t *testing.T) {
	values := fixture.Example(100).Values
	values[70] = series.Gap()
	newest := fixture.Monday.Add(100 * fixture.Step)
	for history, want := range map[string]int{"4h": 70, "1d": 100 - fixture.Day} {
		got := withHistory(t, "forecast: {history: "+history+"}", values).FirstGap(0, newest)
		if got.Sub(fixture.Monday) != time.Duration(want)*fixture.Step {
			t.Errorf("with %s of history, the first gap is at %v", history, got)
		}
	}
}

func TestAQueryIsDoubtedUntilItsWindowIsFullAgain(t *testing.T) {
	const fields = "{metrics: [{type: Query, name: rate, query: q, targetPerPod: 1}], behavior: {scaleDown: {stabilizationWindowSeconds: 0}}}"
	p := withHistory(t, fields, slices.Repeat([]float64{1}, 100))
	for elapsed := range time.Duration(9) {
		got := p.Decide(pilot.Observation{
			Now:      fixture.Monday.Add(100*fixture.Step + elapsed*minute),
			Replicas: 10,
			Current:  10,
			Inputs:   []pilot.Input{{Value: 1, LookBack: 5 * minute, Failed: elapsed == 0}},
		})
		// The window fills for five minutes, and then two minutes of sound readings are needed.
		if held := got.Replicas == 10; held != (elapsed < 7) {
			t.Errorf("%d minutes after a failure: %s", elapsed, got.Reason)
		}
	}
}
