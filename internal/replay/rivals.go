package replay

import (
	"context"
	"fmt"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
	"github.com/foresail-dev/foresail/internal/sim"
)

const (
	defaultHPATolerance = 0.1
	defaultHPAWindow    = 5 * time.Minute
)

// hpaSetting has its target as a share of what one pod serves.
type hpaSetting struct {
	target, tolerance float64
	window            time.Duration
}

func (s hpaSetting) String() string {
	return fmt.Sprintf("%.0f%% ±%.0f%%, %s window", 100*s.target, 100*s.tolerance, series.FormatDuration(s.window))
}

// tunedTargets are closest where the best ones usually lie. One above 100% makes up for tolerance and rounding.
func tunedTargets() (targets []float64) {
	for percent := 20; percent < 80; percent += 5 {
		targets = append(targets, float64(percent)/100)
	}
	for percent := 80; percent <= 120; percent += 2 {
		targets = append(targets, float64(percent)/100)
	}
	return targets
}

// tuneHPA picks, in hindsight, the setting with the least loss. The frontier has its other targets.
func (j *judge) tuneHPA(ctx context.Context, stated hpaSetting) (tuned Outcome, frontier []Outcome, err error) {
	best := stated
	tuned = j.judgeHPA("Tuned HPA", stated)
	for _, window := range []time.Duration{time.Minute, 5 * time.Minute, 15 * time.Minute, time.Hour} {
		for _, tolerance := range []float64{0.1, 0.04, 0} {
			for _, target := range tunedTargets() {
				if err := ctx.Err(); err != nil {
					return Outcome{}, nil, err
				}
				setting := hpaSetting{target, tolerance, window}
				if o := j.judgeHPA(tuned.Policy, setting); o.Loss < tuned.Loss {
					best = setting
					tuned = o
				}
			}
		}
	}
	for _, target := range tunedTargets() {
		best.target = target
		frontier = append(frontier, j.judgeHPA("", best))
	}
	return tuned, frontier, nil
}

func (j *judge) judgeHPA(policy string, s hpaSetting) Outcome {
	hpa := sim.HPA{Target: s.target * j.PerPod, Tolerance: s.tolerance, Window: s.window, Min: j.Min, Max: j.Max}
	replicas := hpa.Replay(j.ticks.Values, j.startupTicks(), j.ticks.Step)
	o := j.judge(policy, replicas, sim.ReadyPods(replicas, j.startupTicks()))
	o.Setting = s.String()
	return o
}

func (j *judge) judgeOracle() Outcome {
	needed := make([]int32, len(j.ticks.Values))
	for t, demand := range j.ticks.Values {
		needed[t] = j.needed(demand)
	}
	replicas := sim.Oracle(needed, j.startupTicks())
	return j.judge("Oracle", replicas, sim.ReadyPods(replicas, j.startupTicks()))
}
