package forecast

import (
	"slices"
	"time"

	"github.com/foresail-dev/foresail/internal/features"
	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/predictors"
)

const (
	// bridgeSpan is how long a collapse counts as an outage upstream. After that it is the new normal.
	bridgeSpan = 2 * time.Hour
	// Collapsed is the share of the low of earlier days, at that time, that demand must fall under from a usual
	// level, within suddenSteps, to have collapsed.
	Collapsed   = 0.4
	suddenSteps = 3
)

// bridge keeps the need at the usual level through a sudden drop in demand. When the cause is upstream, the
// traffic returns all at once, and would swamp a workload that had shrunk to fit the lull.
func bridge(f *Forecast, stage features.Stage, history predictors.History) {
	frame, now := stage.Frame(history), len(history.Values)-1
	lastUsual := now
	for ; lastUsual >= 0; lastUsual-- {
		if low, _ := frame.Usual(lastUsual); history.Values[lastUsual] >= Collapsed*low || series.IsGap(low) {
			break
		}
		if now-lastUsual >= series.Steps(bridgeSpan, history.Step) {
			return
		}
	}
	if lastUsual == now || lastUsual < 0 {
		return
	}
	before := 0.0
	for i := max(0, lastUsual-suddenSteps+1); i <= lastUsual; i++ {
		if low, _ := frame.Usual(i); history.Values[i] >= 0.8*low {
			before = max(before, history.Values[i])
		}
	}
	// A rise that failed to come, as on a holiday, is no collapse.
	if latest := series.LastObserved(history.Values); latest <= lastUsual || history.Values[latest] >= Collapsed*before {
		return
	}
	f.Need = slices.Clone(f.Need)
	for lead := range f.Need {
		if _, usual := frame.Usual(now + lead + 1); min(usual, before) > f.Need[lead] {
			f.Need[lead], f.Bridging = min(usual, before), true
		}
	}
}
