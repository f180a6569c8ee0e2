package peak

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/foresail-dev/foresail/internal/series"
)

// hourly learns what recurs at the same minute of each hour, such as the work of a cron job. Means over a step blur
// that. The zero value knows of nothing.
type hourly struct {
	// minutes has the mean demand in each minute up to and including newest, or a gap.
	minutes []float32
	newest  time.Time
	// readings counts those in the newest minute.
	readings float32
	// excess is how far demand usually lies above its surroundings, by minute of the hour.
	excess [minutesInHour]float64
}

const (
	minutesInHour = 60
	// A minute is compared with so many on either side, in each of so many hours.
	surroundings, hoursCompared = 15, 8
	minutesKept                 = hoursCompared*minutesInHour + 2*surroundings + 1
)

func minuteOf(t time.Time) int { return t.UTC().Minute() }

// observe takes a reading that is newer than the others.
func (h *hourly) observe(r Reading) {
	minute := r.At.Add(-1).Truncate(time.Minute) // a reading is of the time before it
	if passed := int(min(minute.Sub(h.newest)/time.Minute, minutesKept)); passed != 0 {
		h.begin(minute, passed)
	}
	h.readings++
	mean := &h.minutes[len(h.minutes)-1]
	if h.readings == 1 {
		*mean = 0
	}
	*mean += (float32(r.Demand) - *mean) / h.readings
}

// begin opens a new minute, so many after the newest.
func (h *hourly) begin(minute time.Time, passed int) {
	if passed < 0 { // the clock was wrong
		passed = minutesKept
	}
	h.minutes = slices.Delete(h.minutes, 0, max(0, len(h.minutes)+passed-minutesKept))
	for range passed {
		h.minutes = append(h.minutes, float32(series.Gap()))
	}
	h.newest = minute
	h.readings = 0
	h.update(min(passed, minutesInHour))
}

// update works out the excess of the n newest minutes whose surroundings are complete. It leaves out the highest and
// the lowest hour, so that nothing recurs that has happened only once.
func (h *hourly) update(n int) {
	for age := surroundings + 1; age <= surroundings+n; age++ {
		var hours [hoursCompared]float64
		for k := range hours {
			hours[k] = h.excessOf(len(h.minutes) - 1 - age - k*minutesInHour)
		}
		slices.Sort(hours[:])
		h.excess[minuteOf(h.newest.Add(-time.Duration(age)*time.Minute))] = stat.Mean(hours[1:hoursCompared-1], nil)
	}
}

// excessOf returns how far minute i lies above its surroundings. A gap shows no excess.
func (h *hourly) excessOf(i int) float64 {
	if i < surroundings || series.IsGap(float64(h.minutes[i])) {
		return 0
	}
	var sum, count float64
	for _, demand := range h.minutes[i-surroundings : i+surroundings+1] {
		if !series.IsGap(float64(demand)) {
			sum += float64(demand)
			count++
		}
	}
	return float64(h.minutes[i]) - sum/count
}

// highest returns the largest usual excess among the readings from one time to another.
func (h *hourly) highest(from, to time.Time) float64 {
	first := from.Add(-1).Truncate(time.Minute)
	start := minuteOf(first)
	highest := h.excess[start]
	for k := range min(int(to.Add(-1).Sub(first)/time.Minute), minutesInHour) {
		highest = max(highest, h.excess[(start+k+1)%minutesInHour])
	}
	return highest
}
