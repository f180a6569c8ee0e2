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
	// Testing asks for one clear step, and waits to see whether it lowers usage per pod.
	Testing
	// Futile asks for no more pods, because they have been shown not to help.
	Futile
)

// Growth is a state, and the count that it asks for.
type Growth struct {
	State    GrowthState `cbor:"state"`
	Replicas int32       `cbor:"replicas"`
}

// Trial watches whether adding pods brings relief, and stops growth that does not. Checkpoints store it.
// The zero value is ready to use.
type Trial struct {
	Growth Growth `cbor:"growth"`
	// Pods and PerPod are the reading that later ones are compared with. Pods is zero while none is short.
	Pods   int32   `cbor:"pods"`
	PerPod float64 `cbor:"perPod"`
}

const (
	// clearChange is the share by which usage per pod must move to mean more than drift.
	clearChange = 0.1
	// throttledStep is the growth when the size of the shortage cannot be read.
	throttledStep = 1.5
	// mostGuessedGrowth bounds growth for throttled pods whose usage is under the target.
	mostGuessedGrowth = 8
	// testStep is the growth after which memory is tested, and also the size of the test.
	testStep = 1.25
	// leastRelief is the share by which a test must lower usage per pod.
	leastRelief = 0.02
)

// ObserveCPU takes a reading with at least one settled pod.
//
// Throttled pods that are at their target get company for as long as that lasts, since a great overload looks no
// different. Under the target, that more pods would help is only a guess, which must prove itself.
func (t *Trial) ObserveCPU(r demand.Reading, target float64) {
	switch {
	case r.Arriving:
		// The last step has yet to show.
		if t.Growth.State == Throttled {
			t.Growth = Growth{}
		}
	case !r.Throttled:
		*t = Trial{}
	case r.PerPod >= (1-clearChange)*target:
		*t = Trial{Growth: Growth{Throttled, step(r.Measured, throttledStep)}}
	case t.Growth.State == Futile && r.PerPod <= (1+clearChange)*t.PerPod:
	case t.Pods == 0 || t.Growth.State == Futile:
		*t = Trial{Growth: Growth{Throttled, step(r.Measured, throttledStep)}, Pods: r.Measured, PerPod: r.PerPod}
	case t.disproved(r):
		t.Growth = Growth{Futile, t.Pods}
	default:
		t.Growth = Growth{Throttled, step(r.Measured, throttledStep)}
	}
}

// disproved reports whether pods are still throttled after growth that would have ended a shortage. If their
// usage has fallen meanwhile, the load has been spread, and whatever is at its limit is not the load.
func (t *Trial) disproved(r demand.Reading) bool {
	spread := r.Measured > t.Pods && r.PerPod < (1-clearChange)*t.PerPod
	return spread || r.Measured/mostGuessedGrowth >= t.Pods
}

// ObserveMemory takes a reading with at least one settled pod.
//
// Pods whose idle usage is above the target look just like pods that follow a ramp: the count grows, and usage per
// pod stays. So after some such growth, one step beyond the need tells the two apart.
func (t *Trial) ObserveMemory(r demand.Reading, target float64) {
	restart := Trial{Pods: r.Measured, PerPod: r.PerPod}
	switch state := t.Growth.State; {
	case r.PerPod <= target:
		*t = Trial{}
	case t.Pods == 0, r.PerPod > (1+clearChange)*t.PerPod: // the load is rising
		*t = restart
	case state == Normal && r.Measured >= testSize(t.Pods):
		*t = restart
		t.Growth = Growth{Testing, testSize(r.Measured)}
	case state == Testing && r.Settled >= t.Growth.Replicas:
		if r.PerPod < (1-leastRelief)*t.PerPod {
			*t = restart
		} else {
			t.Growth.State = Futile
		}
	}
}

func step(pods int32, factor float64) int32 { return toReplicas(factor * float64(pods)) }

func testSize(pods int32) int32 { return max(pods+2, step(pods, testStep)) }
