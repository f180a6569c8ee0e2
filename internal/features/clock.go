package features

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/predictors"
)

// clock maps step indices to local time, so that "the same time yesterday" survives 23- and 25-hour days.
type clock struct {
	start int64   // Unix seconds of step 0
	step  float64 // seconds
	zones []zoneSpan
}

// zoneSpan is a UTC offset that holds from one step on.
type zoneSpan struct {
	from   int
	offset float64 // seconds
}

func newClock(history predictors.History, horizon int) clock {
	c := clock{start: history.Start.Unix(), step: history.Step.Seconds()}
	zone := history.Zone
	if zone == nil {
		zone = time.UTC
	}
	end := history.Start.Add(time.Duration(len(history.Values)+horizon) * history.Step)
	for t := history.Start; t.Before(end); {
		local := t.In(zone)
		_, offset := local.Zone()
		from := int(math.Ceil(t.Sub(history.Start).Seconds() / c.step))
		c.zones = append(c.zones, zoneSpan{from: from, offset: float64(offset)})
		if _, t = local.ZoneBounds(); !t.After(local) {
			break
		}
	}
	return c
}

func (c *clock) offset(i int) float64 {
	k := len(c.zones) - 1
	for k > 0 && c.zones[k].from > i {
		k--
	}
	return c.zones[k].offset
}

// widestShift returns the most steps by which two offsets differ.
func (c *clock) widestShift() int {
	least, most := math.Inf(1), math.Inf(-1)
	for _, zone := range c.zones {
		least = min(least, zone.offset)
		most = max(most, zone.offset)
	}
	return int(max(0, most-least)/c.step + 0.5)
}

// steps returns the number of steps nearest to span, at least one.
func (c *clock) steps(span time.Duration) int { return max(1, int(span.Seconds()/c.step+0.5)) }

// daysBefore returns the step that had the local time of step i, the given number of days earlier.
func (c *clock) daysBefore(i, days int) int {
	j := i - int(float64(days)*86400/c.step+0.5)
	if len(c.zones) == 1 {
		return j
	}
	return j + int(math.Round((c.offset(i)-c.offset(j))/c.step))
}

// phase returns how far step i lies into the local hour, day or week, in [0, 1). Weeks begin on Monday.
func (c *clock) phase(i int, period time.Duration) float64 {
	const firstMonday = 4 * 86400
	cycles := (float64(c.start-firstMonday) + float64(i)*c.step + c.offset(i)) / period.Seconds()
	return cycles - math.Floor(cycles)
}

func (c *clock) weekend(i int) bool { return c.phase(i, 7*24*time.Hour) >= 5.0/7 }
