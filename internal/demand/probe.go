package demand

// Probe notices a memory target that no number of pods can reach, because each pod alone is above it.
// It is not for CPU, where a throttled pod looks the same and does need company. The zero value is ready to use.
type Probe struct {
	// Pods and PerPod are the reading at which usage went above the target.
	Pods   int32
	PerPod float64
	// Futile is the pod count at which more pods had proved not to help, or zero.
	Futile int32
}

// Observe takes a reading of at least one pod, and returns the pod count to stop at, or zero while the target is in reach.
func (p *Probe) Observe(r Reading, target float64) int32 {
	perPod := r.Total / float64(r.Measured)
	switch {
	case perPod <= target:
		*p = Probe{}
	case p.Futile > 0 && perPod < 1.25*p.PerPod:
		// The verdict stands through the usual drift. Only a clear rise, which may be load, opens it again.
	case p.Pods == 0 || perPod > 1.1*p.PerPod || perPod < 0.95*p.PerPod:
		// Usage does move, with the load or with the pods, so the trial starts again from here.
		*p = Probe{Pods: r.Measured, PerPod: perPod}
	case r.Measured >= max(p.Pods+2, p.Pods*3/2):
		p.Futile = r.Measured
	}
	return p.Futile
}
