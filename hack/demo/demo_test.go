package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/fixture"
	"github.com/foresail-dev/foresail/internal/pilot"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
	"github.com/foresail-dev/foresail/internal/sim/simtest"
	"github.com/foresail-dev/foresail/internal/spec"
	"github.com/foresail-dev/foresail/test/cluster"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// rehearse plays the demo that begins at the given time in the simulated cluster, with the sample's spec. The
// predictor replaces Auto, whose audition may not end before the rise.
func rehearse(t *testing.T, begin time.Time, predictor v1alpha1.PredictorType) outcome {
	l := must(readLoad("", ""))(t)
	l.schedule(begin)
	var sample v1alpha1.WorkloadForecast
	if err := yaml.UnmarshalStrict(must(os.ReadFile(filepath.Join(cluster.Root(), sampleForecast)))(t), &sample); err != nil {
		t.Fatal(err)
	}
	sample.Spec.Predictor.Type = predictor
	settings := must(spec.Parse(sample.Spec))(t)

	const settingUp = 30 * time.Second
	start := begin.Add(settingUp)
	timing := sim.Timing{Tick: time.Second, Scrape: scrapeInterval, Lag: time.Second, Interval: decisionInterval, Window: rateWindow}
	result := simtest.Scenario{
		Pilot:    pilot.New(settings),
		Workload: sim.Workload{Template: sim.Template{Request: 0.5, Startup: podStartup}, Replicas: 1},
		Load:     func(elapsed time.Duration) float64 { return l.cores(start.Add(elapsed)) },
		Start:    start,
		Timing:   timing,
		Past:     14 * series.Day,
		Length:   l.riseTime().Add(aftermath).Sub(start),
	}.Run(t)
	o := outcome{load: l}
	for _, tick := range result.Ticks {
		o.look(tick.At, tick.Ready, timing.Tick)
	}
	return o
}

func TestPodsAreReadyForTheRiseAtAnyTimeOfDay(t *testing.T) {
	// Coprime to the minute, hour and day, so that all three vary.
	const apart = 5*time.Hour + 37*time.Minute + 23*time.Second
	for begin := fixture.Monday; begin.Before(fixture.Monday.AddDate(0, 0, 7)); begin = begin.Add(apart) {
		t.Run(begin.Format("Mon 15:04:05"), func(t *testing.T) {
			t.Parallel()
			o := rehearse(t, begin, v1alpha1.PredictorSeasonal)
			rise := o.load.riseTime()
			if wait := rise.Sub(begin); wait < leadIn || wait > leadIn+time.Minute {
				t.Errorf("the rise comes after %v", wait)
			}
			if before := o.load.podsNeeded(rise.Add(-time.Second)); o.load.podsNeeded(rise) < 2*before {
				t.Errorf("that is no rise: %s", o)
			}
			if o.late() {
				t.Errorf("the pods were late: %s", o)
			}
		})
	}
}

func TestPodsThatOnlyReactAreLate(t *testing.T) {
	if o := rehearse(t, fixture.Monday, v1alpha1.PredictorLastValue); !o.late() || o.shortAfter < podStartup {
		t.Errorf("without a forecast: %s", o)
	}
}

func TestTheRiseIsFoundToTheRow(t *testing.T) {
	for _, step := range []time.Duration{10 * time.Second, time.Minute, 5 * time.Minute} {
		const days, riseOfDay = 4, 7*time.Hour + 5*time.Minute
		var file strings.Builder
		file.WriteString("time,cpu\n")
		for elapsed := time.Duration(0); elapsed < days*series.Day; elapsed += step {
			cores := 1.0
			if since := elapsed%series.Day - riseOfDay; since >= 0 && since < time.Hour {
				cores = 3 + since.Hours() // it goes on rising, more slowly
			}
			if elapsed/time.Hour == 3*24+2 {
				cores = 20 // steeper, but only once
			}
			fmt.Fprintf(&file, "%d,%g\n", fixture.Monday.Add(elapsed).Unix(), cores)
		}
		path := filepath.Join(t.TempDir(), "trace.csv")
		if err := os.WriteFile(path, []byte(file.String()), 0o600); err != nil {
			t.Fatal(err)
		}
		if found := must(readLoad(path, ""))(t).riseTime().Sub(fixture.Monday) % series.Day; found != riseOfDay {
			t.Errorf("with rows %v apart, the rise was found at %v", step, found)
		}
	}
}
