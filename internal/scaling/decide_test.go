package scaling

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/cron"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/series"
)

var noon = time.Date(2027, time.March, 1, 12, 0, 0, 0, time.UTC)

// ahead is a forecast in steps of five minutes, the first of which begins at noon.
func ahead(need ...float64) *forecast.Forecast {
	return &forecast.Forecast{Origin: noon.Add(-5 * time.Minute), Step: 5 * time.Minute, Point: need, Upper: need, Need: need}
}

func bounded(point, upper float64) *forecast.Forecast {
	f := ahead(upper)
	f.Point = []float64{point}
	return f
}

func cpu(present float64, f *forecast.Forecast) Metric {
	return Metric{Name: "cpu", PerPod: 1, Present: present, Forecast: f}
}

func TestOneDecision(t *testing.T) {
	doubted := func(m Metric) Metric { m.Doubt = "data is stale"; return m }
	using := func(m Metric, raw Raw) Metric { m.Raw = raw; return m }
	stale := ahead(1)
	stale.Origin = noon.Add(-time.Hour)
	for name, c := range map[string]struct {
		metrics []Metric
		want    int32
		limit   Limit
		reason  string
	}{
		"the peak within the start-up time":      {[]Metric{cpu(3, ahead(4, 6.2, 30))}, 7, NoLimit, "at 12:05 UTC is 6.2, with a bound of 6.2, which calls for 7 pods."},
		"a bound goes to the nearest pod":        {[]Metric{cpu(3, bounded(4, 6.4))}, 6, NoLimit, ""},
		"but keeps half of its margin":           {[]Metric{cpu(3, bounded(5.8, 6.4))}, 7, NoLimit, ""},
		"present demand above the forecast":      {[]Metric{cpu(14, ahead(4, 4))}, 14, NoLimit, "Present cpu"},
		"the largest wish wins":                  {[]Metric{cpu(1, ahead(2)), {Name: "rps", PerPod: 50, Present: 600, Forecast: ahead(1)}}, 12, NoLimit, "rps"},
		"no model scales up":                     {[]Metric{cpu(15, nil)}, 15, NoLimit, "Present"},
		"no model never scales down":             {[]Metric{cpu(1, nil)}, 10, ScaleDownHeld, "no forecast"},
		"a forecast that has run out":            {[]Metric{cpu(1, stale)}, 10, ScaleDownHeld, "no forecast"},
		"missing data is not zero":               {[]Metric{cpu(series.Gap(), ahead(1))}, 10, ScaleDownHeld, "no present reading"},
		"one blind metric holds the others":      {[]Metric{cpu(1, ahead(1)), cpu(series.Gap(), ahead(1))}, 10, ScaleDownHeld, ""},
		"doubt blocks scaling down":              {[]Metric{doubted(cpu(1, ahead(1)))}, 10, ScaleDownHeld, "data is stale"},
		"doubt does not block scaling up":        {[]Metric{doubted(cpu(20, ahead(1)))}, 20, NoLimit, ""},
		"infinity is a gap":                      {[]Metric{cpu(math.Inf(1), ahead(math.NaN()))}, 10, ScaleDownHeld, ""},
		"huge demand is clamped and not wrapped": {[]Metric{cpu(1e300, ahead(1))}, 50, ByMaxReplicas, "maxReplicas"},
		"the minimum":                            {[]Metric{cpu(0, ahead(0))}, 2, ByMinReplicas, "minReplicas"},
		"throttled pods get company":             {[]Metric{{Name: "cpu", PerPod: 1, Present: 10, Raw: Raw{Growth: Growth{Throttled, 15}}}}, 15, NoLimit, "throttled"},
		"futile growth stops":                    {[]Metric{using(cpu(20, ahead(30)), Raw{Growth: Growth{Futile, 12}})}, 12, NoLimit, "do not lower"},
		"raw usage stops a scale-down":           {[]Metric{using(cpu(3, ahead(3)), Raw{Usage: 7.5, Target: 1})}, 8, ScaleDownHeld, "measured cpu use"},
		"and causes no scale-up":                 {[]Metric{using(cpu(3, ahead(3)), Raw{Usage: 75, Target: 1})}, 10, ScaleDownHeld, ""},
	} {
		got := new(Decider).Decide(Policy{Min: 2, Max: 50}, Situation{Now: noon, Current: 10, Startup: 5 * time.Minute, Metrics: c.metrics})
		if got.Replicas != c.want || got.Limit != c.limit || !strings.Contains(got.Reason, c.reason) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

// follow decides every 30 seconds, from ten replicas, and returns the counts.
func follow(policy Policy, demands ...float64) []int32 {
	var d Decider
	var counts []int32
	current := int32(10)
	for i, demand := range demands {
		now := noon.Add(time.Duration(i) * 30 * time.Second)
		next := d.Decide(policy, Situation{Now: now, Current: current, Metrics: []Metric{cpu(demand, ahead(0, 0, 0))}}).Replicas
		d.Scaled(now, current, next)
		counts, current = append(counts, next), next
	}
	return counts
}

func TestBehavior(t *testing.T) {
	twoPods, half := RateLimit{Value: 2, Period: time.Minute}, RateLimit{Value: 50, Percent: true, Period: time.Minute}
	for name, c := range map[string]struct {
		behavior Behavior
		demands  []float64
		want     []int32
	}{
		"a restart seeds the window with the current count": {DefaultBehavior(), []float64{1, 1, 1}, []int32{10, 10, 1}},
		"the highest wish in the window holds":              {DefaultBehavior(), []float64{40, 5, 3, 3}, []int32{40, 40, 5, 3}},
		"a window for scaling up":                           {Behavior{Up: Rules{Window: time.Minute}}, []float64{30, 20, 40}, []int32{10, 10, 20}},
		"the most generous limit":                           {Behavior{Up: Rules{Limits: []RateLimit{twoPods, half}}}, []float64{40, 40, 40}, []int32{15, 15, 23}},
		"the strictest limit":                               {Behavior{Down: Rules{Limits: []RateLimit{twoPods, half}, Strictest: true}}, []float64{1, 1, 1}, []int32{8, 8, 6}},
		"disabled":                                          {Behavior{Down: Rules{Disabled: true}}, []float64{1, 12, 1}, []int32{10, 12, 12}},
		"tolerance":                                         {Behavior{Down: Rules{Tolerance: 0.2}}, []float64{8, 7}, []int32{10, 7}},
	} {
		if got := follow(Policy{Min: 1, Max: 50, Behavior: c.behavior}, c.demands...); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestSchedules(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	daily, err := cron.Parse("0 9 * * *", berlin)
	if err != nil {
		t.Fatal(err)
	}
	at := func(day, hour, minute int) time.Time {
		return time.Date(2027, time.March, day, hour, minute, 0, 0, time.UTC)
	}
	policy := Policy{Min: 1, Max: 50, Schedules: []Schedule{
		{Name: "office", Cron: daily, Duration: time.Hour, Min: 20},
		{Name: "pin", Dates: series.Range{Start: at(2, 12, 0), End: at(2, 14, 0)}, Min: 3, Max: 3},
		{Name: "holiday", Dates: series.Range{Start: at(3, 0, 0), End: at(4, 0, 0)}, Min: 99},
	}}
	for name, c := range map[string]struct {
		now  time.Time
		want int32
	}{
		"before": {at(1, 7, 54), 10}, "one start-up time early": {at(1, 7, 55), 20}, "after": {at(1, 9, 0), 10},
		"an hour earlier once the clocks have changed": {at(28, 7, 0), 20},
		"a pin holds": {at(2, 13, 0), 3}, "a pin expires": {at(2, 14, 0), 10}, "a dated override stays within maxReplicas": {at(3, 12, 0), 50},
	} {
		got := new(Decider).Decide(policy, Situation{Now: c.now, Current: 10, Startup: 5 * time.Minute, Metrics: []Metric{cpu(10, nil)}})
		if got.Replicas != c.want {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestOutlookTellsWhenTheCountWillChange(t *testing.T) {
	s := Situation{Now: noon, Current: 4, Startup: 2 * time.Minute, Metrics: []Metric{cpu(4, ahead(4, 9, 4, 4))}}
	got := new(Decider).Outlook(Policy{Min: 1, Max: 50}, s, time.Minute)
	if want := []Change{{noon.Add(3 * time.Minute), 9}, {noon.Add(10 * time.Minute), 4}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
