package demand

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// longestStartup is where a late readiness is taken for a recovery and not for a start.
const longestStartup = 30 * time.Minute

// PodStartup returns the time from creation to readiness that three pods in four keep within, and false if no
// pod shows it.
func (c Census) PodStartup() (time.Duration, bool) {
	return c.timeToReadiness(func(pod *Pod) time.Time { return pod.CreationTimestamp.Time })
}

// BootTime is like PodStartup, but leaves out the wait for a node.
func (c Census) BootTime() (time.Duration, bool) {
	return c.timeToReadiness(func(pod *Pod) time.Time {
		if pod.Status.StartTime == nil {
			return pod.CreationTimestamp.Time
		}
		return pod.Status.StartTime.Time
	})
}

func (c Census) timeToReadiness(began func(*Pod) time.Time) (time.Duration, bool) {
	seconds := make([]float64, 0, len(c.members))
	for _, m := range c.members {
		took := m.firstReady.Sub(began(m.pod))
		if m.serving && took >= 0 && took <= longestStartup && !restarted(m.pod) {
			seconds = append(seconds, took.Seconds())
		}
	}
	if len(seconds) == 0 {
		return 0, false
	}
	return time.Duration(stats.Quantile(seconds, 0.75) * float64(time.Second)).Round(time.Second), true
}

// ScaleUps times each scale-up, from the order until all its pods are ready. The pods that survive cannot tell
// that: the slow ones, which waited for a node or for each other, are the first to go. The zero value is ready to use.
type ScaleUps struct {
	// Days holds the slowest scale-up of each of the last days that had any, oldest first.
	Days []SlowestScaleUp

	open     []order
	replicas int32
	serving  int32
	// progressed is when a pod last came, or none was lacking.
	progressed time.Time
}

// SlowestScaleUp is how long the slowest scale-up of a day took.
type SlowestScaleUp struct {
	Day  time.Time
	Took time.Duration
}

type order struct {
	at       time.Time
	replicas int32
}

const (
	rememberedDays = 7
	oldestDay      = 2 * series.Week
)

// Observe takes each census in turn.
func (s *ScaleUps) Observe(c Census) {
	s.noteProgress(c)
	s.Days = slices.DeleteFunc(s.Days, func(d SlowestScaleUp) bool { return c.Now.Sub(d.Day) > oldestDay })
	if s.replicas > 0 && c.Replicas > s.replicas {
		ordered := c.Now
		if !c.firstArrival.IsZero() && c.firstArrival.Before(ordered) {
			ordered = c.firstArrival
		}
		s.open = append(s.open, order{at: ordered, replicas: c.Replicas})
	}
	s.replicas = c.Replicas
	s.serving = c.Serving

	waiting := s.open[:0]
	for _, o := range s.open {
		o.replicas = min(o.replicas, c.Replicas)
		switch {
		case o.replicas == 0, c.Now.Sub(o.at) > longestStartup:
		case c.Counted() >= o.replicas:
			s.note(c.Now, c.nthReadiness(o.replicas).Sub(o.at))
		default:
			waiting = append(waiting, o)
		}
	}
	s.open = waiting
}

func (s *ScaleUps) noteProgress(c Census) {
	if c.Serving >= c.Replicas || s.progressed.IsZero() {
		s.progressed = c.Now
	}
	for _, m := range c.members {
		if m.firstReady.After(s.progressed) {
			s.progressed = m.firstReady
		}
	}
}

// nthReadiness returns when n of the pods had become ready.
func (c Census) nthReadiness(n int32) time.Time {
	times := make([]time.Time, len(c.members))
	for i, m := range c.members {
		times[i] = m.firstReady
	}
	slices.SortFunc(times, time.Time.Compare)
	return times[n-1]
}

func (s *ScaleUps) note(now time.Time, took time.Duration) {
	if took <= 0 { // the order was taken back before any of its pods came
		return
	}
	today := series.Align(now, series.Day)
	if len(s.Days) == 0 || !s.Days[len(s.Days)-1].Day.Equal(today) {
		s.Days = append(s.Days, SlowestScaleUp{Day: today})
		s.Days = s.Days[max(0, len(s.Days)-rememberedDays):]
	}
	newest := &s.Days[len(s.Days)-1]
	newest.Took = max(newest.Took, took.Round(time.Second))
}

// Slowest returns how long a day's slowest scale-up takes, or zero if none has been seen. From four days on, the
// worst day is left out as a mishap.
func (s *ScaleUps) Slowest() time.Duration {
	var worst, second time.Duration
	for _, day := range s.Days {
		second = max(second, min(worst, day.Took))
		worst = max(worst, day.Took)
	}
	if len(s.Days) < 4 {
		return worst
	}
	return second
}

// Overdue returns the number of replicas that are lacking, if no pod has come for the given time.
func (s *ScaleUps) Overdue(now time.Time, patience time.Duration) int32 {
	if now.Sub(s.progressed) < patience {
		return 0
	}
	return max(0, s.replicas-s.serving)
}
