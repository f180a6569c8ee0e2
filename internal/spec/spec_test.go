package spec

import (
	"go/build"
	"reflect"
	"slices"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/foresail-dev/foresail/api/v1alpha1"
	"github.com/foresail-dev/foresail/internal/scaling"
)

func parse(t *testing.T, text string) *Settings {
	t.Helper()
	var s v1alpha1.WorkloadForecastSpec
	if err := yaml.UnmarshalStrict([]byte(text), &s); err != nil {
		t.Fatal(err)
	}
	settings, err := Parse(s)
	if err != nil {
		t.Fatal(err)
	}
	return settings
}

func TestBehaviorOverridesOnlyWhatItNames(t *testing.T) {
	got := parse(t, `behavior:
  scaleUp: {stabilizationWindowSeconds: 30, selectPolicy: Min, policies: [{type: Percent, value: 50, periodSeconds: 60}]}
  scaleDown: {tolerance: 250m}`).Policy.Behavior
	want := scaling.Behavior{
		Up:   scaling.Rules{Window: 30 * time.Second, Strictest: true, Limits: []scaling.RateLimit{{Value: 50, Percent: true, Period: time.Minute}}},
		Down: scaling.Rules{Tolerance: 0.25},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestDatesAreOnTheWorkloadsClock(t *testing.T) {
	s := parse(t, `{forecast: {timeZone: Europe/Berlin, history: 2w}, exclude: [{start: "2027-03-28", end: "2027-03-29"}]}`)
	if r := s.Forecast.Exclude[0]; r.End.Sub(r.Start) != 23*time.Hour || r.Start.UTC().Hour() != 23 || s.HistorySteps != 4032 {
		t.Errorf("%v, with %d steps", r, s.HistorySteps)
	}
}

// A test cannot hide the system's zone files, so it checks that the program does not need them.
func TestTimeZonesAreBuiltIn(t *testing.T) {
	if pkg, err := build.ImportDir(".", 0); err != nil || !slices.Contains(pkg.Imports, "time/tzdata") {
		t.Errorf("time/tzdata is not imported (%v)", err)
	}
}
