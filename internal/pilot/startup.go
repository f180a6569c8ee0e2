package pilot

import (
	"time"

	"github.com/foresail-dev/foresail/internal/checkpoint"
	"github.com/foresail-dev/foresail/internal/demand"
)

const (
	unmeasured time.Duration = -1
	// assumedStartup serves until a pod has shown the real one.
	assumedStartup = 5 * time.Minute
)

// startup is what is known of how long pods take to become ready.
type startup struct {
	// ofPods is the time from a pod's creation, and boot from its start on a node, as live pods last showed them.
	ofPods, boot time.Duration
	scaleUps     demand.ScaleUps
	oneByOne     bool
}

func (s *startup) observe(census demand.Census, oneByOne bool) {
	if took, ok := census.PodStartup(); ok {
		s.ofPods = took
	}
	if took, ok := census.BootTime(); ok {
		s.boot = took
	}
	s.scaleUps.Observe(census)
	s.oneByOne = oneByOne
}

// restore takes from a checkpoint what has not been measured since.
func (s *startup) restore(state checkpoint.State) {
	if s.ofPods == unmeasured {
		s.ofPods = state.Startup
	}
	if len(s.scaleUps.Days) > 0 {
		return
	}
	for _, day := range state.ScaleUps {
		s.scaleUps.Days = append(s.scaleUps.Days, demand.SlowestScaleUp(day))
	}
}

// Startup returns the start-up time in force. Where pods start one by one, it is that of each.
func (p *Pilot) Startup() time.Duration {
	switch {
	case p.settings.Startup >= 0:
		return p.settings.Startup
	case p.startup.ofPods < 0:
		return assumedStartup
	case p.startup.oneByOne:
		return p.startup.ofPods
	default:
		return max(p.startup.ofPods, p.startup.scaleUps.Slowest())
	}
}

// warmup returns the age until which a ready pod may still be paying for its start. Only the user can know that.
func (p *Pilot) warmup() time.Duration { return max(0, p.settings.Startup) }

// readyAfter returns how long a pod's containers run before it counts.
func (p *Pilot) readyAfter() time.Duration {
	if p.settings.Startup >= 0 || p.startup.boot < 0 {
		return p.Startup()
	}
	return p.startup.boot
}
