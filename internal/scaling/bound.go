package scaling

import (
	"fmt"
)

// Raw is what the pods were measured to use, with no estimate in it. Estimates advise, and this has the last word.
type Raw struct {
	// Usage is the most that the pods may be using in all, or a gap.
	Usage float64
	// Target is the usage to aim for in the smallest pod. Zero means unknown.
	Target float64
	// Growth is what a Trial has found about adding pods.
	Growth Growth
}

// grow bounds the wish of a metric by what adding pods has been seen to do.
func (m Metric) grow(w wish) wish {
	switch g := m.Raw.Growth; {
	case g.State == Futile:
		return wish{g.Replicas, fmt.Sprintf("More pods do not lower %s use per pod, so it asks for no more than %s", m.Name, pods(g.Replicas))}
	case g.State == Testing:
		return wish{g.Replicas, fmt.Sprintf("Use of %s stays above its target, and %s are to show whether more pods lower it", m.Name, pods(g.Replicas))}
	case g.State == Throttled && g.Replicas > w.replicas:
		return wish{g.Replicas, fmt.Sprintf("Pods are throttled at their %s limit, which calls for %s", m.Name, pods(g.Replicas))}
	default:
		return w
	}
}

// fewest returns the count under which the pods that serve would be above the target of some metric, and why.
// It never asks for more pods than there are: it only stops a scale-down.
func (s Situation) fewest() (replicas int32, why string) {
	for _, m := range s.Metrics {
		if !(m.Raw.Target > 0) {
			continue
		}
		needed := toReplicas(m.Raw.Usage/m.Raw.Target + float64(s.NotServing))
		if needed > replicas {
			replicas = needed
			why = fmt.Sprintf("with fewer, the measured %s use of up to %s could pass the target", m.Name, m.format(m.Raw.Usage))
		}
	}
	return min(replicas, s.Current), why
}
