package sim

import (
	"context"
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/stats"
)

// HPA follows the rule of Kubernetes's HorizontalPodAutoscaler, with the default policies of a `behavior` that is
// set. It syncs every tick, on the usage of the tick before, and its change takes hold in the tick after.
type HPA struct {
	// Target is the usage to aim for in each pod.
	Target, Tolerance float64
	// Window is that of scaling down.
	Window   time.Duration
	Min, Max int32

	wishes  *windowMax
	decided int32
}

// Act implements Autoscaler.
func (h *HPA) Act(_ context.Context, c *Cluster) error {
	if h.decided > 0 {
		c.Scale(h.decided)
	}
	usage := c.previous.Usage
	if series.IsGap(c.previous.Load) {
		usage = series.Gap()
	}
	h.decided = h.sync(usage, c.replicas, c.Ready(), c.timing.Tick)
	return nil
}

// sync returns the replicas to run. Pods that are not ready count as idle when scaling up, and not at all when
// scaling down.
func (h *HPA) sync(usage float64, current, ready int32, tick time.Duration) int32 {
	if h.wishes == nil {
		// A wish that is exactly as old as the window still counts.
		h.wishes = newWindowMax(int(h.Window/tick) + 1)
		h.wishes.push(current)
	}
	wish := current
	pods := usage / h.Target
	if pods > (1+h.Tolerance)*float64(current) || pods < (1-h.Tolerance)*float64(ready) {
		wish = h.bounded(pods)
	}
	held := min(current, h.wishes.push(wish))
	mostInOneSync := max(2*int64(current), int64(current)+4)
	return max(held, int32(min(int64(wish), mostInOneSync)))
}

func (h *HPA) bounded(pods float64) int32 {
	return int32(stats.Clamp(math.Ceil(pods-1e-6), float64(h.Min), float64(h.Max)))
}

// Replay returns the replicas in each tick of a load, for pods that are ready after so many ticks and never fail.
// It gives what Act does in a Cluster, fast enough to try hundreds of settings. The HPA begins at its target.
func (h HPA) Replay(load []float64, startupTicks int, tick time.Duration) []int32 {
	usage := series.Gap()
	for i := 0; i < len(load) && series.IsGap(usage); i++ {
		usage = load[i]
	}
	decided := h.bounded(usage / h.Target)
	ready := newWindowMax(startupTicks + 1)
	replicas := make([]int32, len(load))
	for t := range load {
		replicas[t] = decided
		decided = h.sync(usage, replicas[t], ready.pushLowest(replicas[t]), tick)
		usage = load[t]
	}
	return replicas
}
