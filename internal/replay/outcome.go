package replay

import (
	"math"
	"time"

	"github.com/foresail-dev/foresail/internal/series"
)

// Outcome is how one policy fared. Ticks that are gaps count toward nothing but scaling events and pod starts.
type Outcome struct {
	Policy string `json:"policy"`
	// Setting describes an HPA's target, tolerance and window.
	Setting      string  `json:"setting,omitempty"`
	ReplicaHours float64 `json:"replicaHours"`
	// IdleHours and ShortHours are pod-hours paid for and unused, and needed but not ready.
	IdleHours  float64 `json:"idlePodHours"`
	ShortHours float64 `json:"unservedPodHours"`
	// Unserved is the share of all demand, and TimeShort the share of the time with any.
	Unserved      Figure `json:"unservedShare"`
	TimeShort     Figure `json:"timeShortShare"`
	ScalingEvents int    `json:"scalingEvents"`
	PodStarts     int    `json:"podStarts"`
	// The three figures of the LoadDynamics experiment, in which each needed pod is a job that takes one step:
	// the mean shares by which ready pods fall short of and exceed the jobs, and the mean time until a step's
	// jobs are all done, when a job without a pod waits for one to start.
	UnderProvisioning Figure `json:"underProvisioningRate"`
	OverProvisioning  Figure `json:"overProvisioningRate"`
	TurnaroundSeconds Figure `json:"jobTurnaroundSeconds"`
	// Loss is IdleHours plus ShortHours at the shortage price.
	Loss float64 `json:"loss"`
	// LossByDay has each 24 hours of the test that have data. A rest of under 12 hours goes to the day before.
	LossByDay []float64 `json:"lossByDay"`

	// Replicas and Ready are the counts at the end of each step.
	Replicas, Ready []int32 `json:"-"`
}

// judge scores every policy alike.
type judge struct {
	Fleet
	// steps is the test's demand as the forecast has it, and ticks as the pods get it.
	steps, ticks series.Series
	// shortagePrice is the cost of a missing pod, in idle ones.
	shortagePrice float64
}

// judge takes the counts of each tick.
func (j *judge) judge(policy string, replicas, ready []int32) Outcome {
	o := Outcome{Policy: policy}
	hours := j.ticks.Step.Hours()
	ticksPerDay := series.Steps(series.Day, j.ticks.Step)
	lastDay := max(0, (len(replicas)+ticksPerDay/2)/ticksPerDay-1)
	var neededHours float64
	var timeShort, under, over, turnaround mean
	today := -1
	for t, demand := range j.ticks.Values {
		if t > 0 && replicas[t] != replicas[t-1] {
			o.ScalingEvents++
			o.PodStarts += int(max(0, replicas[t]-replicas[t-1]))
		}
		if series.IsGap(demand) {
			continue
		}
		need := demand / j.PerPod
		jobs := math.Ceil(need - 1e-6)
		serving := float64(ready[t])
		idle := float64(replicas[t]) - min(need, serving)
		var short, isShort float64
		if jobs > serving {
			short = need - serving
			isShort = 1
		}
		o.ReplicaHours += float64(replicas[t]) * hours
		o.IdleHours += idle * hours
		o.ShortHours += short * hours
		neededHours += need * hours
		timeShort.add(isShort)
		if jobs > 0 {
			under.add(max(0, jobs-serving) / jobs)
			over.add(max(0, serving-jobs) / jobs)
			turnaround.add(j.steps.Step.Seconds() + isShort*j.Startup.Seconds())
		}
		if day := min(t/ticksPerDay, lastDay); day != today {
			today = day
			o.LossByDay = append(o.LossByDay, 0)
		}
		o.LossByDay[len(o.LossByDay)-1] += (idle + j.shortagePrice*short) * hours
	}
	o.Unserved = Figure(o.ShortHours / neededHours)
	o.TimeShort = Figure(timeShort.value())
	o.UnderProvisioning = Figure(under.value())
	o.OverProvisioning = Figure(over.value())
	o.TurnaroundSeconds = Figure(turnaround.value())
	o.Loss = o.IdleHours + j.shortagePrice*o.ShortHours
	o.Replicas = j.atEndsOfSteps(replicas)
	o.Ready = j.atEndsOfSteps(ready)
	return o
}

func (j *judge) atEndsOfSteps(byTick []int32) []int32 {
	byStep := make([]int32, len(j.steps.Values))
	for i := range byStep {
		byStep[i] = byTick[(time.Duration(i+1)*j.steps.Step-1)/j.ticks.Step]
	}
	return byStep
}
