package scaling

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foresail-dev/foresail/internal/cron"
	"github.com/foresail-dev/foresail/internal/forecast"
	"github.com/foresail-dev/foresail/internal/peak"
	"github.com/foresail-dev/foresail/internal/series"
)

var noon = time.Date(2027, time.March, 1, 12, 0, 0, 0, time.UTC)

// ahead is a forecast in steps of five minutes, the first of which begins at noon.
func ahead(need ...float64) *forecast.Forecast {
	return &forecast.Forecast{Origin: noon.Add(-5 * time.Minute), Step: 5 * time.Minute, Point: need, Upper: need, Need: need}
}

// peaks bounds demand five and ten minutes after noon, with the given usual error.
func peaks(order, keep, distance float64) *peak.Bounds {
	return &peak.Bounds{
		Order: peak.Bound{Until: noon.Add(5 * time.Minute), Level: order, Error: distance},
		Keep:  peak.Bound{Until: noon.Add(10 * time.Minute), Level: keep, Error: distance},
	}
}

func cpu(present float64, b *peak.Bounds) Metric {
	return Metric{Name: "cpu", PerPod: 1, Present: present, Peak: b}
}

// steady is demand that is sure to stay as it is.
func steady(present float64) Metric { return cpu(present, peaks(present, present, 0)) }

func (m Metric) with(f *forecast.Forecast) Metric {
	m.Forecast = f
	return m
}

func TestOneDecision(t *testing.T) {
	doubted := func(m Metric) Metric { m.Doubt = "data is stale"; return m }
	using := func(m Metric, raw Raw) Metric { m.Raw = raw; return m }
	expecting := func(m Metric, mean float64) Metric {
		m.Peak.Mean, m.Peak.Floor = mean, mean
		return m
	}
	stale := ahead(30)
	stale.Origin = noon.Add(-time.Hour)
	bridging := ahead(12, 12)
	bridging.Bridging = true
	blind := cpu(series.Gap(), nil)
	rps := Metric{Name: "rps", PerPod: 50, Present: 600, Peak: peaks(0, 0, 0)}
	for name, c := range map[string]struct {
		metrics []Metric
		want    int32
		limit   Limit
		reason  string
	}{
		"pods that pay are ordered":              {[]Metric{expecting(cpu(9, peaks(12.2, 20, 0)), 11)}, 13, NoLimit, "by 12:05 UTC is 11, with a bound of 12.2, which calls for 13 pods."},
		"a vague bound goes to the nearest pod":  {[]Metric{cpu(9, peaks(12.3, 20, 3))}, 12, NoLimit, "with headroom"},
		"the expected mean is always served":     {[]Metric{expecting(cpu(9, peaks(9, 9, 3)), 14.3)}, 15, NoLimit, ""},
		"the count stays between the bounds":     {[]Metric{cpu(3, peaks(4, 20, 0))}, 10, NoLimit, "may reach 20 by 12:10 UTC"},
		"and falls to what is worth keeping":     {[]Metric{cpu(3, peaks(4, 7, 0))}, 7, NoLimit, "pays to keep 7 pods"},
		"present demand above the forecast":      {[]Metric{cpu(14.6, peaks(4, 4, 0))}, 15, NoLimit, "Present cpu"},
		"a small excess orders nothing":          {[]Metric{cpu(10.4, peaks(4, 4, 0))}, 10, NoLimit, ""},
		"but is never left by scaling down":      {[]Metric{cpu(7.01, peaks(4, 4, 0))}, 8, NoLimit, ""},
		"and is not trusted to pass unwatched":   {[]Metric{cpu(10.01, nil)}, 11, NoLimit, ""},
		"the largest wish wins":                  {[]Metric{steady(2), rps}, 12, NoLimit, "rps"},
		"with readings the step bound is silent": {[]Metric{steady(3).with(ahead(20, 20, 20))}, 3, NoLimit, ""},
		"without them it orders ahead":           {[]Metric{blind.with(ahead(4, 16.2, 30))}, 17, NoLimit, "at 12:05 UTC is 16.2"},
		"a forecast that has run out":            {[]Metric{blind.with(stale)}, 10, ScaleDownHeld, "no present reading"},
		"an outage upstream is bridged":          {[]Metric{steady(1).with(bridging)}, 12, NoLimit, "fell suddenly"},
		"missing data is not zero":               {[]Metric{blind.with(ahead(1))}, 10, ScaleDownHeld, "no present reading"},
		"one blind metric holds the others":      {[]Metric{steady(1), blind}, 10, ScaleDownHeld, ""},
		"doubt blocks scaling down":              {[]Metric{doubted(steady(1))}, 10, ScaleDownHeld, "data is stale"},
		"doubt does not block scaling up":        {[]Metric{doubted(steady(20))}, 20, NoLimit, ""},
		"infinity is a gap":                      {[]Metric{cpu(math.Inf(1), nil).with(ahead(math.NaN()))}, 10, ScaleDownHeld, ""},
		"huge demand is clamped and not wrapped": {[]Metric{steady(1e300)}, 50, ByMaxReplicas, "maxReplicas"},
		"the minimum":                            {[]Metric{steady(0)}, 2, ByMinReplicas, "minReplicas"},
		"throttled pods get company":             {[]Metric{using(steady(10), Raw{Growth: Growth{Throttled, 15}})}, 15, NoLimit, "throttled"},
		"futile growth stops":                    {[]Metric{using(steady(20), Raw{Growth: Growth{Futile, 12}})}, 12, NoLimit, "do not lower"},
		"growth on trial has no margin":          {[]Metric{using(cpu(12, peaks(15, 15, 0)), Raw{Unproven: true})}, 12, NoLimit, "no margin"},
		"raw usage stops a scale-down":           {[]Metric{using(steady(3), Raw{Usage: 7.5, Target: 1})}, 8, ScaleDownHeld, "measured cpu use"},
		"and causes no scale-up":                 {[]Metric{using(steady(3), Raw{Usage: 75, Target: 1})}, 10, ScaleDownHeld, ""},
	} {
		got := new(Decider).Decide(Policy{Min: 2, Max: 50, Quantile: 0.95}, Situation{Now: noon, Current: 10, Startup: 5 * time.Minute, Metrics: c.metrics})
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
		next := d.Decide(policy, Situation{Now: now, Current: current, Metrics: []Metric{steady(demand)}}).Replicas
		d.Scaled(now, current, next)
		counts, current = append(counts, next), next
	}
	return counts
}

func TestBehavior(t *testing.T) {
	twoPods, half := RateLimit{Value: 2, Period: time.Minute}, RateLimit{Value: 50, Percent: true, Period: time.Minute}
	minuteDown := Behavior{Down: Rules{Window: time.Minute}}
	for name, c := range map[string]struct {
		behavior Behavior
		demands  []float64
		want     []int32
	}{
		"by default nothing is held back":                   {Behavior{}, []float64{40, 5, 3}, []int32{40, 5, 3}},
		"a restart seeds the window with the current count": {minuteDown, []float64{1, 1, 1}, []int32{10, 10, 1}},
		"the highest wish in the window holds":              {minuteDown, []float64{40, 5, 3, 3}, []int32{40, 40, 5, 3}},
		"a window for scaling up":                           {Behavior{Up: Rules{Window: time.Minute}}, []float64{30, 20, 40}, []int32{10, 10, 20}},
		"the most generous limit":                           {Behavior{Up: Rules{Limits: []RateLimit{twoPods, half}}}, []float64{40, 40, 40}, []int32{15, 15, 23}},
		"the strictest limit":                               {Behavior{Down: Rules{Limits: []RateLimit{twoPods, half}, Strictest: true}}, []float64{1, 1, 1}, []int32{8, 8, 6}},
		"disabled":                                          {Behavior{Down: Rules{Disabled: true}}, []float64{1, 12, 1}, []int32{10, 12, 12}},
		"tolerance":                                         {Behavior{Down: Rules{Tolerance: 0.2}}, []float64{8, 7}, []int32{10, 7}},
	} {
		if got := follow(Policy{Min: 1, Max: 50, Quantile: 0.95, Behavior: c.behavior}, c.demands...); !slices.Equal(got, c.want) {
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
	policy := Policy{Min: 1, Max: 50, Quantile: 0.95, Schedules: []Schedule{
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
		got := new(Decider).Decide(policy, Situation{Now: c.now, Current: 10, Startup: 5 * time.Minute, Metrics: []Metric{steady(10)}})
		if got.Replicas != c.want {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestOutlookTellsWhenTheCountWillChange(t *testing.T) {
	// Pods that are ordered at the next decision serve after three minutes, and are kept for five more.
	b := &peak.Bounds{Order: peak.Bound{Until: noon.Add(3 * time.Minute)}, Keep: peak.Bound{Until: noon.Add(8 * time.Minute)}}
	s := Situation{Now: noon, Current: 4, Startup: 2 * time.Minute, Metrics: []Metric{cpu(4, b).with(ahead(4, 9, 4, 9, 4, 4, 4))}}
	got := new(Decider).Outlook(Policy{Min: 1, Max: 50, Quantile: 0.95}, s, time.Minute)
	if want := []Change{{noon.Add(3 * time.Minute), 9}, {noon.Add(20 * time.Minute), 4}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPodsThatStartOneByOneAreOrderedForTheWholeQueue(t *testing.T) {
	s := Situation{Now: noon, Current: 4, Serving: 4, Startup: 4 * time.Minute, OneByOne: true}
	s.Metrics = []Metric{steady(4).with(ahead(4, 4, 4, 8, 8, 9))}
	if got := new(Decider).Decide(Policy{Min: 1, Max: 50, Quantile: 0.95}, s); got.Replicas != 8 {
		t.Error(got.Reason)
	}
}
