package scaling

import "github.com/foresail-dev/foresail/internal/demand"

// GrowthState is what is known about adding pods for a metric.
type GrowthState int

// The states. Checkpoints store their values.
const (
	// Normal leaves the count to the estimates.
	Normal GrowthState = iota
	// Throttled asks for more pods than usage shows a need for, because the CPU limit hides the shortage.
	Throttled
	// Undone goes back to the count at which throttling began, because more pods brought no relief.
	Undone
	// Testing asks for one clear step, to see whether it lowers the memory of each pod.
	Testing
	// Futile asks for no more pods, because they have been shown not to lower it.
	Futile
)

// Growth is a state, and the count that it asks for.
type Growth struct {
	State    GrowthState
	Replicas int32
}

// Stopped reports whether more pods have been found not to help.
func (g Growth) Stopped() bool { return g.State == Undone || g.State == Futile }

// Trial watches whether adding pods brings relief, and stops growth that does not.
// The zero value is ready to use.
type Trial struct {
	Growth Growth
	// Pods and PerPod are the reading that later ones are compared with. Pods is zero while none is short.
	Pods   int32
	PerPod float64
	// FailedOnce is set from the second of two tests in a row.
	FailedOnce bool
}

const (
	// throttledStep is the growth when the size of the shortage cannot be read.
	throttledStep = 1.5
	// clearCPUChange is the share by which CPU per pod must differ to mean more than noise.
	clearCPUChange = 0.1
	// Throttled pods under their target grow to guessFactor times their count, plus guessPods.
	guessFactor, guessPods = 8, 32
)

// ObserveCPU takes a reading with at least one settled pod.
//
// Throttled pods that are at their target get company for as long as that lasts, since a great overload looks no
// different. Under the target, that more pods would help is only a guess, which must prove itself.
func (t *Trial) ObserveCPU(r demand.Reading, target float64) {
	// Counting from the settled pods keeps the step the same until its own pods have shown their effect.
	more := Growth{Throttled, step(r.Settled, throttledStep)}
	switch {
	case !r.Throttled:
		*t = Trial{}
	case r.Typical >= (1-clearCPUChange)*target:
		*t = Trial{Growth: more}
	case t.Growth.State == Undone:
	case t.Pods == 0:
		*t = Trial{Growth: more, Pods: r.Settled, PerPod: r.Typical}
	case t.disproved(r):
		t.Growth = Growth{Undone, t.Pods}
	default:
		t.Growth = more
	}
}

// disproved reports whether pods are still throttled after growth that would have ended a shortage. If their
// usage has fallen meanwhile, the load has been spread, and whatever is at its limit is not the load.
func (t *Trial) disproved(r demand.Reading) bool {
	spread := r.Settled > t.Pods && r.Typical < (1-clearCPUChange)*t.PerPod
	return spread || r.Settled >= guessFactor*t.Pods+guessPods
}

const (
	// testStep is the growth after which memory is tested, and also the size of the test.
	testStep = 1.25
	// leastRelief is the share by which a test must lower memory per pod.
	leastRelief = 0.02
	// clearMemoryRise is the share by which memory per pod must rise to be taken for load.
	clearMemoryRise = 0.05
)

// ObserveMemory takes a reading with at least one settled pod.
//
// Pods whose idle usage is above the target look just like pods that follow a ramp: the count grows, and usage per
// pod stays. So after some such growth, one step beyond the need tells the two apart.
func (t *Trial) ObserveMemory(r demand.Reading, target float64) {
	restart := Trial{Pods: r.Measured, PerPod: r.Typical}
	switch {
	case r.Typical <= target:
		*t = Trial{}
	case t.Growth.State == Testing:
		t.followTest(r)
	case t.Pods == 0, r.Typical > (1+clearMemoryRise)*t.PerPod:
		*t = restart
	case t.Growth.State == Normal && r.Measured >= testSize(t.Pods):
		*t = restart
		t.Growth = Growth{Testing, testSize(r.Measured)}
	}
}

// followTest compares usage just before and just after the test's pods came, so that a ramp has no time to hide
// the relief.
func (t *Trial) followTest(r demand.Reading) {
	switch {
	case 2*(r.Measured+r.TooNew) <= t.Pods+t.Growth.Replicas:
		t.PerPod = r.Typical
	case r.Measured < t.Growth.Replicas:
	case r.Typical < (1-leastRelief)*t.PerPod, r.Typical > (1+leastRelief)*t.PerPod:
		*t = Trial{Pods: r.Measured, PerPod: r.Typical}
	case !t.FailedOnce: // a rise in load may have made up for it
		*t = Trial{Growth: Growth{Testing, testSize(r.Measured)}, Pods: r.Measured, PerPod: r.Typical, FailedOnce: true}
	default:
		t.Growth.State = Futile
	}
}

// Resume begins a decision, given the count that has been ordered. Only a new reading can ask for company for
// throttled pods again, and a test whose pods were not ordered at once would show nothing. A finding stands.
func (t *Trial) Resume(ordered int32) {
	switch {
	case t.Growth.State == Throttled:
		t.Growth = Growth{}
	case t.Growth.State == Testing && ordered < t.Growth.Replicas:
		*t = Trial{}
	}
}

func step(pods int32, factor float64) int32 { return toReplicas(factor * float64(pods)) }

func testSize(pods int32) int32 { return max(pods+2, step(pods, testStep)) }
