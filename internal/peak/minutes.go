package peak

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/foresail-dev/foresail/internal/series"
)

// minutes remembers a day of demand, to show what recurs by the minute, such as the work of a cron job. Means over a
// step blur that. The zero value knows of nothing.
type minutes struct {
	// means has the mean demand in each minute up to and including newest, or a gap.
	means  []float32
	newest time.Time
	// readings counts those in the newest minute.
	readings float32
	// excess is how far demand usually lies above its surroundings, by minute of the hour.
	excess [minutesInHour]float64
}

const (
	minutesInHour = 60
	// A minute is compared with so many on either side, in each of so many hours.
	surroundings, hoursCompared = 15, 8
	minutesKept                 = 24*minutesInHour + surroundings
)

// minuteBefore returns the beginning of the minute that a reading at t is of.
func minuteBefore(t time.Time) time.Time { return t.Add(-1).Truncate(time.Minute) }

func minuteOf(t time.Time) int { return t.UTC().Minute() }

// observe takes a reading. One from long before the newest minute shows that the clock was wrong, and ends the memory.
func (m *minutes) observe(r Reading) {
	minute := minuteBefore(r.At)
	switch passed := minute.Sub(m.newest) / time.Minute; {
	case passed > 0:
		m.begin(minute, int(min(passed, minutesKept)))
	case passed < -minutesInHour:
		m.begin(minute, minutesKept)
	case passed < 0:
		return
	}
	m.readings++
	mean := &m.means[len(m.means)-1]
	if m.readings == 1 {
		*mean = 0
	}
	*mean += (float32(r.Demand) - *mean) / m.readings
}

// begin opens a new minute, so many after the newest.
func (m *minutes) begin(minute time.Time, passed int) {
	m.means = slices.Delete(m.means, 0, max(0, len(m.means)+passed-minutesKept))
	for range passed {
		m.means = append(m.means, float32(series.Gap()))
	}
	m.newest = minute
	m.readings = 0
	m.update(min(passed, minutesInHour))
}

// update works out the excess of the n newest minutes whose surroundings are complete. It leaves out the highest and
// the lowest hour, so that nothing recurs that has happened only once.
func (m *minutes) update(n int) {
	for age := surroundings + 1; age <= surroundings+n; age++ {
		var hours [hoursCompared]float64
		for k := range hours {
			hours[k] = m.excessOf(len(m.means) - 1 - age - k*minutesInHour)
		}
		slices.Sort(hours[:])
		m.excess[minuteOf(m.newest.Add(-time.Duration(age)*time.Minute))] = stat.Mean(hours[1:hoursCompared-1], nil)
	}
}

// excessOf returns how far minute i lies above its surroundings. A gap shows no excess.
func (m *minutes) excessOf(i int) float64 {
	if i < surroundings || series.IsGap(float64(m.means[i])) {
		return 0
	}
	var sum, count float64
	for _, demand := range m.means[i-surroundings : i+surroundings+1] {
		if !series.IsGap(float64(demand)) {
			sum += float64(demand)
			count++
		}
	}
	return float64(m.means[i]) - sum/count
}

// hourlyExcess returns the largest usual excess among the readings from one time to another.
func (m *minutes) hourlyExcess(from, to time.Time) float64 {
	first := minuteBefore(from)
	start := minuteOf(first)
	highest := m.excess[start]
	for k := range min(int(to.Add(-1).Sub(first)/time.Minute), minutesInHour) {
		highest = max(highest, m.excess[(start+k+1)%minutesInHour])
	}
	return highest
}

// riseYesterday returns how far demand a day earlier rose, from the five minutes up to latest, to its peak from one time
// to another. A gap shows no rise.
func (m *minutes) riseYesterday(latest, from, to time.Time) float64 {
	before := m.dayBefore(latest.Add(-4*time.Minute), latest)
	ahead := m.dayBefore(from, to)
	if len(before) == 0 || len(ahead) == 0 {
		return 0
	}
	return slices.Max(ahead) - stat.Mean(before, nil)
}

// dayBefore returns the means that were observed a day before the readings from one time to another.
func (m *minutes) dayBefore(from, to time.Time) []float64 {
	index := func(t time.Time) int {
		return len(m.means) - 1 - int(m.newest.Sub(minuteBefore(t).Add(-series.Day))/time.Minute)
	}
	var observed []float64
	for i := max(0, index(from)); i <= min(index(to), len(m.means)-1); i++ {
		if demand := float64(m.means[i]); !series.IsGap(demand) {
			observed = append(observed, demand)
		}
	}
	return observed
}
